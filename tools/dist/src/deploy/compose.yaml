# Two nodes on PostgreSQL, NATS and Redis, open to this machine alone. docs/deployment.md says how
# to start it, and what to change before others can reach it.
name: boardwire

x-node: &node
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  init: true
  stop_grace_period: 60s
  environment:
    BOARDWIRE_SECRET: ${BOARDWIRE_SECRET:?Put it in deploy/.env}
    BOARDWIRE_DATABASE_URL: postgres://boardwire:${DATABASE_PASSWORD:?Put it in deploy/.env}@postgres/boardwire
    BOARDWIRE_NATS_URL: nats://boardwire:${BROKER_PASSWORD:?Put it in deploy/.env}@nats:4222
    BOARDWIRE_REDIS_URL: redis://default:${BROKER_PASSWORD}@redis:6379
    # Its ports are open to this machine alone, so it may speak plain text.
    BOARDWIRE_MODE: development
    BOARDWIRE_PUBLIC_URL: http://127.0.0.1:7421

services:
  one:
    <<: *node
    ports: ["127.0.0.1:7420:7420", "127.0.0.1:7421:7421"]
    volumes: ["one:/var/lib/boardwire"]
    depends_on:
      postgres: { condition: service_healthy }
      nats: { condition: service_started }
      redis: { condition: service_started }

  two:
    <<: *node
    ports: ["127.0.0.1:7430:7420", "127.0.0.1:7431:7421"]
    volumes: ["two:/var/lib/boardwire"]
    # The node that sets the database up gets the operator's token, so let that be the first.
    depends_on:
      one: { condition: service_healthy }

  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: boardwire
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "boardwire"]
      interval: 2s
      retries: 60

  nats:
    image: nats:2
    restart: unless-stopped
    command: ["--jetstream", "--store_dir", "/data", "--user", "boardwire", "--pass", "${BROKER_PASSWORD}"]
    ports: ["127.0.0.1:4222:4222"]
    volumes: ["nats:/data"]

  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--appendonly", "yes", "--requirepass", "${BROKER_PASSWORD}"]
    ports: ["127.0.0.1:6379:6379"]
    volumes: ["redis:/data"]

volumes:
  one:
  two:
  postgres:
  nats:
  redis:

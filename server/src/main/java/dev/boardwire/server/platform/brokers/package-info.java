/** Connects to NATS and Redis. */
package dev.boardwire.server.platform.brokers;

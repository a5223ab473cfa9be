/** Connects the message log to HTTP, WebSocket, NATS and Redis. */
package dev.boardwire.server.messaging.gateway;

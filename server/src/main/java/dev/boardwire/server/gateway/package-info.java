/** The ways in and out for messages other than gRPC: HTTP, WebSockets, NATS and Redis. */
package dev.boardwire.server.gateway;

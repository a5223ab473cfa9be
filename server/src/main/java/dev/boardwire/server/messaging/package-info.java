/** Carries messages and events into and out of the server. */
package dev.boardwire.server.messaging;

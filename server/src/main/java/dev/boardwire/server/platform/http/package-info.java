/** Serves the HTTP port, and makes outbound HTTP calls. */
package dev.boardwire.server.platform.http;

/** Produces logs, metrics and traces. */
package dev.boardwire.server.platform.telemetry;

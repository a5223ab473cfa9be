/** Runs durable background tasks and the consumers of logs. */
package dev.boardwire.server.platform.tasks;

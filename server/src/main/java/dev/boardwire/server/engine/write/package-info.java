/** Runs commands in batches, each under its workspace's next revision. */
package dev.boardwire.server.engine.write;

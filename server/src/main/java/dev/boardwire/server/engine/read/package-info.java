/** Runs each read in one snapshot, as its caller. */
package dev.boardwire.server.engine.read;

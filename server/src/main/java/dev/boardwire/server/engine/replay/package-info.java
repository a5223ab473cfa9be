/** Replays the log, and expires its old entries. */
package dev.boardwire.server.engine.replay;

/** Streams the log to watchers: in order, without gaps or repeats, and filtered by their rights. */
package dev.boardwire.server.feed;

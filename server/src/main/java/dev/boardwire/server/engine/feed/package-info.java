/** Streams the log to watchers, filtered by what each may see. */
package dev.boardwire.server.engine.feed;

/** Replays a board's past, for activity, snapshots, undo and restore. */
package dev.boardwire.server.boards.history;

/** Boards and all that is on them, and their trash. */
package dev.boardwire.server.boards;

/** Holds the board itself: its members, its summary and the loading of its contents. */
package dev.boardwire.server.boards.board;

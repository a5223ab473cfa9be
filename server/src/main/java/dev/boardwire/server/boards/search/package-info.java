/** Indexes and searches the text of board resources. */
package dev.boardwire.server.boards.search;

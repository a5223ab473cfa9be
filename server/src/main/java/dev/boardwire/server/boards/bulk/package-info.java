/** Edits that reach any number of a board's cards, in steps that hold up no other writer. */
package dev.boardwire.server.boards.bulk;

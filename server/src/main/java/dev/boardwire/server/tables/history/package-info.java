/** Undo and redo in a table. */
package dev.boardwire.server.tables.history;

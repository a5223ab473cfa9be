/** Holds checklists and their items. */
package dev.boardwire.server.boards.checklists;

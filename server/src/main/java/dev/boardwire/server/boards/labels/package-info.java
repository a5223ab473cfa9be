/** Holds labels. */
package dev.boardwire.server.boards.labels;

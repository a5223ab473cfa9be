/** Keeps the cards of a board in step with the records of a table. */
package dev.boardwire.server.workflows.recordboards;

/** Serves the import, export and copying of boards and tables. */
package dev.boardwire.server.transfer;

/** Reads and writes Boardwire's own board JSON. */
package dev.boardwire.server.transfer.formats.boardwire;

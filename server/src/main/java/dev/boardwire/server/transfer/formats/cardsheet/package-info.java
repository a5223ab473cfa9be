/** Reads and writes spreadsheets with a row for each card. */
package dev.boardwire.server.transfer.formats.cardsheet;

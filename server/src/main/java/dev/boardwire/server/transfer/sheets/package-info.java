/** Reads CSV and xlsx files, infers their column types, and imports them into tables. */
package dev.boardwire.server.transfer.sheets;

/** Copies the whole database to a file, and back. */
package dev.boardwire.server.backup;

/** Writes backups and restores them. */
package dev.boardwire.server.operations.backup;

/** Keeps deleted resources for restoring, and purges them. */
package dev.boardwire.server.boards.trash;

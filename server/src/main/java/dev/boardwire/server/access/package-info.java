/** Workspaces, their members and tokens, and the one permission check. */
package dev.boardwire.server.access;

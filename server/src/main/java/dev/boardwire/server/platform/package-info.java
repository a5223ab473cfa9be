/** Holds the plumbing that knows nothing of boards, tables or sessions. */
package dev.boardwire.server.platform;

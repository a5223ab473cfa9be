/** Leases cards to workers. */
package dev.boardwire.server.boards.claims;

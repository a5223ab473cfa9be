/** Serves each member's inbox. */
package dev.boardwire.server.asking.inbox;

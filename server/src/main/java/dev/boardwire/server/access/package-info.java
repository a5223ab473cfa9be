/** Knows who the caller is and what they may do. */
package dev.boardwire.server.access;

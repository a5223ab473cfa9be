/** Lanes in which cards wait for a decision. */
package dev.boardwire.server.gates;

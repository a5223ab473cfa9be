/** Asks for approval when a card enters a gate lane, and protects what was approved. */
package dev.boardwire.server.workflows.gates;

/** Tells members what happens on the boards and cards that they follow. */
package dev.boardwire.server.workflows.follows;

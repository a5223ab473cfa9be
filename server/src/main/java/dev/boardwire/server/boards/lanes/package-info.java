/** Holds lanes, and the protection of approved ones. */
package dev.boardwire.server.boards.lanes;

/** Holds epics, which group cards. */
package dev.boardwire.server.boards.epics;

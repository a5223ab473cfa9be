/** Holds boards and every resource on them, each kind in a package of its own. */
package dev.boardwire.server.boards;

/** Defines what all kinds of resource on a board share, and the registry of those kinds. */
package dev.boardwire.server.boards.resource;

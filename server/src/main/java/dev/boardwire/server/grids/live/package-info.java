/** Keeps a page of a query up to date as the workspace changes. */
package dev.boardwire.server.grids.live;

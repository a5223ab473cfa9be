/** Stores grids and their saved views, and derives the indexes that they need. */
package dev.boardwire.server.grids.views;

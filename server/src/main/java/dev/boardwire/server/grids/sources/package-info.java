/** Defines the columns of each source that a grid can query. */
package dev.boardwire.server.grids.sources;

/** Serves grids: filtered, sorted and paged queries over tables and the built-in sources. */
package dev.boardwire.server.grids;

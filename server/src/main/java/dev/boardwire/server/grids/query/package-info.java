/** Compiles filters, sorts and aggregates into SQL, and pages the results. */
package dev.boardwire.server.grids.query;

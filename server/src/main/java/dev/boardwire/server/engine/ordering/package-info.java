/** Orders siblings by rank. */
package dev.boardwire.server.engine.ordering;

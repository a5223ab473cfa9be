/** Maps messages to rows, and holds the rows that a transaction has read and changed. */
package dev.boardwire.server.engine.store;

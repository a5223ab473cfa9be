/** Creates, reads, updates and deletes records, singly and in bulk. */
package dev.boardwire.server.tables.records;

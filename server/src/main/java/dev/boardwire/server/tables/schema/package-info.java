/** Creates tables, changes their fields, and maintains their indexes. */
package dev.boardwire.server.tables.schema;

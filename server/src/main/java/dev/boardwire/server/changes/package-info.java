/** The one write path, its log, and the mechanisms that every resource shares. */
package dev.boardwire.server.changes;

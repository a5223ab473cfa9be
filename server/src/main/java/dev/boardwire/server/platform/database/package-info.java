/** Connects to PostgreSQL, migrates it, and runs transactions, leases and notifications. */
package dev.boardwire.server.platform.database;

/** Holds users' tables, each stored as a PostgreSQL table. */
package dev.boardwire.server.tables;

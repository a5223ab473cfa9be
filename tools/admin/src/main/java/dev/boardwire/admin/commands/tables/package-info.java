/** Holds the commands for tables, fields and records. */
package dev.boardwire.admin.commands.tables;

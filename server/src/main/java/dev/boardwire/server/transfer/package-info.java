/** Imports boards and tables from files, and exports and copies boards. */
package dev.boardwire.server.transfer;

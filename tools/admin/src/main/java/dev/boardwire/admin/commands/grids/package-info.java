/** Holds the commands for grids and views. */
package dev.boardwire.admin.commands.grids;

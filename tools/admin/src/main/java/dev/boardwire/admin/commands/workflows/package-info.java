/** Holds the commands for gates, record boards and packs. */
package dev.boardwire.admin.commands.workflows;

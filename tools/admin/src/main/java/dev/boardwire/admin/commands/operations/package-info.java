/** Holds the operator's commands. */
package dev.boardwire.admin.commands.operations;

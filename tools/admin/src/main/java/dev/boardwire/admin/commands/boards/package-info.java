/** Holds the commands for boards and the resources on them, and draws boards. */
package dev.boardwire.admin.commands.boards;

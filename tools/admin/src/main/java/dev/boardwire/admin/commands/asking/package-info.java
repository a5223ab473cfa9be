/** Holds the commands for questions, inboxes and channels. */
package dev.boardwire.admin.commands.asking;

/** Holds the commands for the feed, messages and exports. */
package dev.boardwire.admin.commands.messaging;

/** Holds the commands for accounts, members, tokens, the organisation and authorizations. */
package dev.boardwire.admin.commands.access;

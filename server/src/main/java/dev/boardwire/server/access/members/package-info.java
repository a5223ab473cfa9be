/** Holds workspaces, members, invitations and passwords. */
package dev.boardwire.server.access.members;

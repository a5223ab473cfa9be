/** Holds branches, roles and grants. */
package dev.boardwire.server.access.organisation;

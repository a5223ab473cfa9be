/** Works out a caller's permissions, and caches them. */
package dev.boardwire.server.access.rights;

/**
 * The list of deleted things, and the keeping of those that leave their place when they are
 * deleted.
 */
package dev.boardwire.server.content.trash;

/** Reads Trello's JSON exports. */
package dev.boardwire.server.transfer.formats.trello;

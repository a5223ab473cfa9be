/** Saves boards as templates, and creates boards from them. */
package dev.boardwire.server.boards.templates;

/** Holds wiki pages, their links and their Markdown form. */
package dev.boardwire.server.boards.wiki;

/** Holds the kinds of content that boards and tables share. */
package dev.boardwire.server.content;

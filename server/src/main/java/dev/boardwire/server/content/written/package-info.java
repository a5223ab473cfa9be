/** Reads numbers, amounts, dates and booleans as people and other programs write them. */
package dev.boardwire.server.content.written;

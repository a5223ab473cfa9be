/** Serves the web page at which a person replies. */
package dev.boardwire.server.asking.pages;

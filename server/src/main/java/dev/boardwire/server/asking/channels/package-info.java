/** Stores channels, and picks the connector for each. */
package dev.boardwire.server.asking.channels;

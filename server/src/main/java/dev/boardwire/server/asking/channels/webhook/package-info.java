/** Sends questions to a channel server's webhook. */
package dev.boardwire.server.asking.channels.webhook;

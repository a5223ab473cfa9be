/** The log of messages: storing them once and in order, and reading them back. */
package dev.boardwire.server.messages;

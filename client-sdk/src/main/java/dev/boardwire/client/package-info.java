/** The Java client. Start with {@link dev.boardwire.client.Boardwire}. */
package dev.boardwire.client;

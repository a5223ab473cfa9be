/** Composes each recipient's message, and delivers it with retries. */
package dev.boardwire.server.asking.delivery;

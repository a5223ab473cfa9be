/** Durable cursors over the change log, which send its events on as CloudEvents. */
package dev.boardwire.server.exports;

/** Reads and writes files within limits: streamed JSON and export streams. */
package dev.boardwire.server.transfer.io;

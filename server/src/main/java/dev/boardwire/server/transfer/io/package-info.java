/** Reads and writes files within limits: encodings, streamed JSON and export streams. */
package dev.boardwire.server.transfer.io;

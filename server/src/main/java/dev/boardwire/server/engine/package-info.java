/** Reads, writes, logs and streams changes, and knows no feature's rules. */
package dev.boardwire.server.engine;

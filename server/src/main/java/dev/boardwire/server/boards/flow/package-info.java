/** Measures lead time, cycle time and throughput from the log. */
package dev.boardwire.server.boards.flow;

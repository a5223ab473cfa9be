/** Joins boards, tables and sessions into processes. No other area but operations knows of them. */
package dev.boardwire.server.workflows;

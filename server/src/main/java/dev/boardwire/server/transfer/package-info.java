/** Brings boards in from files. */
package dev.boardwire.server.transfer;

/** Holds one package for each file format of boards. */
package dev.boardwire.server.transfer.formats;

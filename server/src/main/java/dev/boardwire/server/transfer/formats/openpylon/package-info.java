/** Reads and writes OpenPylon's board files. */
package dev.boardwire.server.transfer.formats.openpylon;

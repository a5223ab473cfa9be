/** Stages an imported or copied board, and reads one for export, whatever the file format. */
package dev.boardwire.server.transfer.boards;

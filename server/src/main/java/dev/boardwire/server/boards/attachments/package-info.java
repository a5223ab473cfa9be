/** Holds the files and links that are attached to cards and epics. */
package dev.boardwire.server.boards.attachments;

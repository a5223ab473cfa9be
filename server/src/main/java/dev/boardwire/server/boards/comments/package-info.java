/** Holds the comments on cards. */
package dev.boardwire.server.boards.comments;

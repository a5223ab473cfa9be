/** Offers higher areas the operations on boards that they need, under the boards' own rules. */
package dev.boardwire.server.boards.api;

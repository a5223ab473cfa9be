/**
 * Whether a card is open, finished or in the trash, as the cards that are linked to it see that.
 */
package dev.boardwire.server.boards.progress;

/** Holds cards: creating, editing, moving and filtering them, and their custom fields. */
package dev.boardwire.server.boards.cards;

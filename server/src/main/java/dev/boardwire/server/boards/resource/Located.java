package dev.boardwire.server.boards.resource;

/**
 * A part of a board, and where it is.
 *
 * @param cardId the card that it is or is on, or the empty string
 * @param hidden whether it, or anything that holds it, is deleted
 */
public record Located<M>(M value, String boardId, String cardId, boolean hidden) {}

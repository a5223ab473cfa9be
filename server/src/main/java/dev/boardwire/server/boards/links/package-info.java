/**
 * Links between cards: who may make them, and the blocked state and the progress that follow from
 * them.
 */
package dev.boardwire.server.boards.links;

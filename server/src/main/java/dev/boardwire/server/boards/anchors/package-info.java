/** Holds anchors, which tie comments to a place in a card's body, and the kinds of body. */
package dev.boardwire.server.boards.anchors;

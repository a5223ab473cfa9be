/** Counts the cards in each lane, label and epic, and enforces WIP limits. */
package dev.boardwire.server.boards.counts;

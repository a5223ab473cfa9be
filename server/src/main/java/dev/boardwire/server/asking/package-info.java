/** Asks people questions, and collects their replies. */
package dev.boardwire.server.asking;

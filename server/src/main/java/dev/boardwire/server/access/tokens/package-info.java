/** Issues and checks API tokens and sign-in tokens. */
package dev.boardwire.server.access.tokens;

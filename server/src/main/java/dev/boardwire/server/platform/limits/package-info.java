/** Enforces rate limits. */
package dev.boardwire.server.platform.limits;

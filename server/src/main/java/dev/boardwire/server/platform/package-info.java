/** What every feature stands on: errors, limits, ids, threads, and the packages below. */
package dev.boardwire.server.platform;

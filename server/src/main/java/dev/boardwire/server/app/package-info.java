/** Starts and stops a node. Each area is wired by one module class here, and by nothing else. */
package dev.boardwire.server.app;

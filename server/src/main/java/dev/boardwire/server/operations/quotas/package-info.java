/** Measures each workspace's storage, and enforces its quota. */
package dev.boardwire.server.operations.quotas;

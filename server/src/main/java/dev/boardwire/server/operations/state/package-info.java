/** Holds each node's copy of the settings that all nodes share. */
package dev.boardwire.server.operations.state;

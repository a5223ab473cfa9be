/** Holds each member's preferences, and the workspace's defaults. */
package dev.boardwire.server.access.preferences;

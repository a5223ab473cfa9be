/**
 * Commits, which run the writes of other areas as the steps of one change, and their preconditions.
 */
package dev.boardwire.server.workflows.commits;

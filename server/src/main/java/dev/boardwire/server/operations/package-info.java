/** What the operator does for the whole installation: keys, pauses, quotas, checks and meters. */
package dev.boardwire.server.operations;

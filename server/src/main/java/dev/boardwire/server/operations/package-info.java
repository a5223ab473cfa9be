/**
 * Serves the operator: the installation's keys and its pause, backups, quotas, erasure and checks.
 */
package dev.boardwire.server.operations;

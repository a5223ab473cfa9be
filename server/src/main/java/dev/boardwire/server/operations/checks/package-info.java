/** Reports on a node: the doctor's checks, metrics and caches. */
package dev.boardwire.server.operations.checks;

/** Runs the rules of boards and tables, in the change that sets them off. */
package dev.boardwire.server.workflows.rules;

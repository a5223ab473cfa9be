/** Reminds assignees of due dates. */
package dev.boardwire.server.workflows.reminders;

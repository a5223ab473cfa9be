/** Creates cards by cron expressions, or a period after the last one was done. */
package dev.boardwire.server.workflows.schedules;

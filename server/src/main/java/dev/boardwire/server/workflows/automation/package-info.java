/** Holds what rules and schedules share: templates, card patterns and the record of failures. */
package dev.boardwire.server.workflows.automation;

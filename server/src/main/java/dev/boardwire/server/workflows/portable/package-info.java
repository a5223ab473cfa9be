/** Carries gates, rules and schedules to other boards, in templates, copies and files. */
package dev.boardwire.server.workflows.portable;

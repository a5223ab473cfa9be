/** Runs the approval of an activity for a member, and the grant that follows. */
package dev.boardwire.server.workflows.authorizations;

/** Holds the rules of sessions: recipients, quorums, deadlines, escalation and replies. */
package dev.boardwire.server.asking.sessions;

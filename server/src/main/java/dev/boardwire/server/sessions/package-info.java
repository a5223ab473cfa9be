/** Questions, their replies and deadlines, their delivery, and inboxes. */
package dev.boardwire.server.sessions;

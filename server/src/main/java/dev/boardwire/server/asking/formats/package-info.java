/** Validates replies against a session's choices or JSON Schema. */
package dev.boardwire.server.asking.formats;

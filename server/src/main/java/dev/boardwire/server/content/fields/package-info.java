/** Defines, checks and converts typed field values. */
package dev.boardwire.server.content.fields;

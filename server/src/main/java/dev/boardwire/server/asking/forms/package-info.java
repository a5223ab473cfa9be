/**
 * Turns a reply format into the fields of a form, and what a person has entered there into a reply.
 */
package dev.boardwire.server.asking.forms;

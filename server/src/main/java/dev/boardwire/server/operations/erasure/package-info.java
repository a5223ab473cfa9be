/** Erases a person's data from every area. */
package dev.boardwire.server.operations.erasure;

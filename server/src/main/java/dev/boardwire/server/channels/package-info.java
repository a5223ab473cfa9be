/** The ways in which questions reach people, and a client for each service. */
package dev.boardwire.server.channels;

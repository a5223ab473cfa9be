/** Sends questions to Microsoft Teams. */
package dev.boardwire.server.asking.channels.teams;

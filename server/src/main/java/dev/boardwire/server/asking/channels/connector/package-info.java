/** Defines what every connector implements, and the message that it is given. */
package dev.boardwire.server.asking.channels.connector;

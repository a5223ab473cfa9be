/** Appends, stores and streams each workspace's messages. */
package dev.boardwire.server.messaging.log;

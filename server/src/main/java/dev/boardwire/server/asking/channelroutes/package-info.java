/** Serves the HTTP routes at which Slack and channel servers send replies and manage channels. */
package dev.boardwire.server.asking.channelroutes;

/** Builds and sends Slack messages and forms. Replies arrive in channelroutes. */
package dev.boardwire.server.asking.channels.slack;

/** What arrives about sessions over HTTP: the reply page, Slack, and channel servers. */
package dev.boardwire.server.replies;

/** Sends the change feed as CloudEvents to webhooks, brokers and pulling consumers. */
package dev.boardwire.server.messaging.exports;

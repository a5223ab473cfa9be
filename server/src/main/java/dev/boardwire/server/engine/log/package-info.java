/** Stores the log of changes, the revision counter and the responses to retried requests. */
package dev.boardwire.server.engine.log;

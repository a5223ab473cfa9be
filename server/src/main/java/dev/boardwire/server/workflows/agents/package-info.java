/** The way in for AI agents over HTTP. */
package dev.boardwire.server.workflows.agents;

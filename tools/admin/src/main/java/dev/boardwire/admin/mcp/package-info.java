/** Serves AI agents over the Model Context Protocol. */
package dev.boardwire.admin.mcp;

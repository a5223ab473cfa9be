/** The tools of the Model Context Protocol, apart from any transport. They use only the SDK. */
package dev.boardwire.mcp;

/** Settings, the wiring of the features, and starting and stopping. */
package dev.boardwire.server.app;

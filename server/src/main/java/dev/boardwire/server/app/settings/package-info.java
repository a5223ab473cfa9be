/** Reads and checks the settings from flags, variables and files. */
package dev.boardwire.server.app.settings;

/** Parses the admin tool's command line, and lists its commands. */
package dev.boardwire.admin;

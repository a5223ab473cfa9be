/** The {@code boardwire} command. It reaches the server only through the SDK. */
package dev.boardwire.admin;

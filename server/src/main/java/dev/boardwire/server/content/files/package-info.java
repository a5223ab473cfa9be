/** Receives uploads, and stores files by their content. */
package dev.boardwire.server.content.files;

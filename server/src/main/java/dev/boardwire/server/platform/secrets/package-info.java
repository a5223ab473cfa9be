/** Holds the keys that sign and encrypt, and the TLS identity. */
package dev.boardwire.server.platform.secrets;

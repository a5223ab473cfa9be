/** The test kit's way to the server, which is not for its users. */
package dev.boardwire.testkit.runtime;

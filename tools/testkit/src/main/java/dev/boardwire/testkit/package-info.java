/** A real Boardwire server for JUnit tests. Start with {@link dev.boardwire.testkit.TestServer}. */
package dev.boardwire.testkit;

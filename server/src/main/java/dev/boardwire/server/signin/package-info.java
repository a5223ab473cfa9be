/** Holds the ways to sign in that reach outside the server. Passwords and tokens are in access. */
package dev.boardwire.server.signin;

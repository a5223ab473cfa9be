/** Signs members in through OpenID Connect providers and GitHub. */
package dev.boardwire.server.signin.providers;

/** Holds what commands share: the connection, the resolving of names, and common options. */
package dev.boardwire.admin.support;

/** Binds the standard create, get, list, update, move and delete RPCs of a resource. */
package dev.boardwire.server.boards.rpc;

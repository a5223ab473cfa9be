/** Binds the RPCs of the contract to their handlers. */
package dev.boardwire.server.engine.rpc;

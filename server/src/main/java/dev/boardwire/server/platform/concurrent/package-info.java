/** Provides thread pools, batching and fair scheduling. */
package dev.boardwire.server.platform.concurrent;

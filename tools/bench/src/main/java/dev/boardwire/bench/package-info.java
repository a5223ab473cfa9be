/** Measures Boardwire beside its baselines, in the same run on the same machine. */
package dev.boardwire.bench;

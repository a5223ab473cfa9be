package dev.boardwire.server.changes;

import java.time.Clock;

/** What every command runs under. */
record Rules(Guard guard, Reaction reaction, Clock clock, CommitListener listener) {}

package dev.boardwire.server.engine.write;

import dev.boardwire.server.engine.read.Authorizer;
import java.time.Clock;

/** What every command runs under. */
record WriteEnvironment(
    Authorizer authorizer,
    Reaction reaction,
    Automation automation,
    DeferredEdits deferredEdits,
    Clock clock,
    CommitListener listener) {}

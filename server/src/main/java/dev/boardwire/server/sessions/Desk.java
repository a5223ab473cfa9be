package dev.boardwire.server.sessions;

/** The parts of this package that RPCs and routes hand their work to. */
public record Desk(
    Sessions sessions, Openings openings, Answers answers, Deadlines deadlines, Links links) {}

package dev.boardwire.server.asking.sessions;

/** The parts of this package that RPCs and routes hand their work to. */
public record SessionServices(
    SessionManager sessions,
    SessionOpener openings,
    ReplyProcessor answers,
    DeadlineTask deadlines,
    ReplyLinks links) {}

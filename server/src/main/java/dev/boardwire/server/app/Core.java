package dev.boardwire.server.app;

import dev.boardwire.server.access.HttpCallers;
import dev.boardwire.server.access.Workspaces;
import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.feed.Watches;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Signals;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.limits.RateLimits;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.server.platform.telemetry.Telemetry;
import java.time.Clock;

/** What every feature is built on. */
record Core(
    Database database,
    Reader reader,
    Writer writer,
    Signals signals,
    Keys keys,
    Pages pages,
    Watches watches,
    Workspaces workspaces,
    HttpCallers callers,
    OutboundHttp http,
    RateLimits limits,
    Telemetry telemetry,
    Clock clock) {}

package dev.boardwire.server.app;

import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.telemetry.Telemetry;
import java.time.Clock;

/** What every feature is built on. */
record EngineModule(
    Database database,
    ReadExecutor reader,
    WriteExecutor writer,
    LogNotifier signals,
    KeyRing keys,
    Paginator pages,
    WatchOpener watches,
    WorkspaceManager workspaces,
    HttpAuthenticator callers,
    OutboundHttp http,
    RateLimiter limits,
    Telemetry telemetry,
    Clock clock) {}

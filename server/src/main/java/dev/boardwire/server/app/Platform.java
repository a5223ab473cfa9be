package dev.boardwire.server.app;

import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.telemetry.Telemetry;
import java.time.Clock;
import java.util.function.Supplier;

/**
 * What a node has opened before any area is wired.
 *
 * @param publicUrl blocks until the HTTP port is open, unless the settings give it
 */
record Platform(
    Settings settings,
    DataFolder folder,
    Database database,
    Brokers brokers,
    RateLimiter limits,
    Telemetry telemetry,
    Supplier<String> publicUrl,
    Clock clock) {}

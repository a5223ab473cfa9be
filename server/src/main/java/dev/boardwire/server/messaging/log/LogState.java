package dev.boardwire.server.messaging.log;

import java.time.Instant;

/** What a group of messages starts from: its log's counter row, and who may publish. */
record LogState(long head, long deadCount, Instant time, long accessRevision) {}

package dev.boardwire.server.access;

import java.time.Instant;

/** Whom a token was issued to. That never changes, whereas whether it still works does. */
record Identity(String workspaceId, String memberId, String tokenId, Instant expireTime) {}

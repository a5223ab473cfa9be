package dev.boardwire.server.access.tokens;

import java.time.Instant;

/** Whom a token was issued to. That never changes, whereas whether it still works does. */
record TokenSubject(String workspaceId, String memberId, String tokenId, Instant expireTime) {}

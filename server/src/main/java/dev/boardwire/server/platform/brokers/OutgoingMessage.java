package dev.boardwire.server.platform.brokers;

import com.google.protobuf.ByteString;

/**
 * Something to hand to a broker.
 *
 * @param id the same in every attempt, so that a repeat can be told
 */
public record OutgoingMessage(String subject, String id, ByteString body, boolean isReplay) {}

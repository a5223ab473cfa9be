package dev.boardwire.server.messages;

import dev.boardwire.server.changes.Reading;
import dev.boardwire.v1.GetGatewayStatusResponse;

/** Knows the brokers that messages go on to. */
public interface Backbone {
  GetGatewayStatusResponse statusFor(Reading reading);
}

package dev.boardwire.server.messaging.log;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.GetGatewayStatusResponse;

/** Knows the brokers that messages go on to. */
public interface BrokerStatusSource {
  GetGatewayStatusResponse statusFor(ReadContext context);
}

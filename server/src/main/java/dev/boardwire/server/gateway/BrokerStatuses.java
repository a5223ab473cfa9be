package dev.boardwire.server.gateway;

import dev.boardwire.server.access.Workspaces;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.messages.Backbone;
import dev.boardwire.server.messages.Cursors;
import dev.boardwire.server.messages.MessageLog;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.v1.GetGatewayStatusResponse;
import dev.boardwire.v1.Permission;
import java.util.List;

/** Reports how far the brokers are. */
public record BrokerStatuses(List<Broker<?>> brokers, Workspaces workspaces) implements Backbone {
  @Override
  public GetGatewayStatusResponse statusFor(Reading reading) {
    MessageLog.Span span = new MessageLog(reading.sql(), reading.workspaceId()).span();
    GetGatewayStatusResponse.Builder status =
        GetGatewayStatusResponse.newBuilder()
            .setPosition(span.head())
            .setSubjectPrefix(workspaces.prefixOf(reading.workspaceId()));
    for (Broker<?> broker : brokers) {
      Cursors.State cursor =
          Cursors.ofBrokers(reading.sql(), reading.workspaceId())
              .find(broker.name())
              .orElse(new Cursors.State(0, ""));
      String outage = broker.failure();
      // The words can name the operator's hosts.
      String failure =
          !reading.rights().allows(Permission.PERMISSION_AUDIT)
              ? ""
              : outage.isEmpty() ? cursor.failure() : outage;
      status
          .addBrokersBuilder()
          .setName(broker.name())
          .setConnected(outage.isEmpty())
          .setLag(span.gaps().entriesBetween(cursor.position(), span.head()))
          .setFailure(failure);
    }
    return status.build();
  }
}

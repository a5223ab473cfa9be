package dev.boardwire.server.messaging.gateway;

import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.messaging.log.BrokerStatusSource;
import dev.boardwire.server.messaging.log.MessageCursors;
import dev.boardwire.server.messaging.log.MessageLog;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.v1.GetGatewayStatusResponse;
import dev.boardwire.v1.Permission;
import java.util.List;

/** Reports how far the brokers are. */
public record BrokerStatuses(List<Broker<?>> brokers, WorkspaceManager workspaces)
    implements BrokerStatusSource {
  @Override
  public GetGatewayStatusResponse statusFor(ReadContext context) {
    MessageLog.SequenceRange span = new MessageLog(context.sql(), context.workspaceId()).span();
    GetGatewayStatusResponse.Builder status =
        GetGatewayStatusResponse.newBuilder()
            .setPosition(span.head())
            .setSubjectPrefix(workspaces.prefixOf(context.workspaceId()));
    for (Broker<?> broker : brokers) {
      MessageCursors.MessageCursor cursor =
          MessageCursors.ofBrokers(context.sql(), context.workspaceId())
              .find(broker.name())
              .orElse(new MessageCursors.MessageCursor(0, ""));
      String outage = broker.failure();
      // The words can name the operator's hosts.
      String failure =
          !context.rights().allows(Permission.PERMISSION_AUDIT)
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

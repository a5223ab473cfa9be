package dev.boardwire.server.messaging.log;

import com.google.common.base.Strings;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.v1.StoredMessage;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;

/** The statement that moves a log on and stores its new messages, or does neither. */
final class AppendStatement {
  // It stores nothing unless the log is as it was found or guessed to be. Only a guess checks the
  // rights again, since the log's lock does not hold them still. The arrays are all in one list, as
  // in Sql.given, so that the positions keep step with them.
  private static final String START =
      """
      with advanced as (
        update message_logs set head = ?, dead_count = ?, time = ?::timestamptz
        where workspace_id = ?::uuid and head = ? and dead_count = ? and (? or ? =
          (select access_revision from counters where workspace_id = message_logs.workspace_id))
        returning workspace_id, time, head)
      insert into messages
        (workspace_id, time, position, id, body, topic, way_in, publisher_id, replay_of)
      select workspace_id, time, generate_series(?::bigint, head), unnest(?::text[]),
        unnest(?::bytea[])""";

  private final List<StoredMessage> messages;
  private final StringBuilder text = new StringBuilder(START);
  private final List<Object> values = new ArrayList<>();

  AppendStatement(
      String workspaceId,
      LogState start,
      LogState end,
      List<StoredMessage> messages,
      boolean isLocked) {
    this.messages = messages;
    Collections.addAll(
        values,
        end.head(),
        end.deadCount(),
        end.time().toString(),
        workspaceId,
        start.head(),
        start.deadCount(),
        isLocked,
        start.accessRevision(),
        start.head() + 1,
        messages.stream().map(StoredMessage::getId).toArray(String[]::new),
        messages.stream()
            .map(message -> message.getJsonBytes().toByteArray())
            .toArray(byte[][]::new));
    addColumn("text", StoredMessage::getTopic);
    addColumn("smallint", message -> Integer.toString(message.getWayInValue()));
    addColumn("uuid", StoredMessage::getPublisherId);
    addColumn("bigint", message -> Long.toString(message.getReplayOf()));
    text.append(" from advanced");
  }

  /** A value that the whole group shares is sent once, which spares the database an array. */
  private void addColumn(String type, Function<StoredMessage, String> field) {
    String[] column = new String[messages.size()];
    boolean isShared = column.length > 0;
    for (int index = 0; index < column.length; index++) {
      column[index] = Strings.emptyToNull(field.apply(messages.get(index)));
      isShared &= column[index] != null && column[index].equals(column[0]);
    }
    text.append(isShared ? ", ?::" + type : ", unnest(?::" + type + "[])");
    values.add(isShared ? column[0] : column);
  }

  void addTo(Pipeline pipeline) {
    pipeline.add(text.toString(), values.toArray());
  }
}

package dev.boardwire.server.asking.sessions;

import static dev.boardwire.server.platform.schema.Tables.SESSION_ENTRIES;

import com.google.common.base.Splitter;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.storage.v1.Delivery;
import dev.boardwire.storage.v1.DeliveryPurpose;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.SessionEntryKind;
import java.time.Duration;
import java.util.List;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The messages that wait to be delivered. Each is a task, in a queue of its channel's own. */
public final class Outbox {
  public static final String KIND = "delivery";

  private static final int MAX_SHOWN_OUTCOMES = 30;

  private Outbox() {}

  static void add(WriteContext context, String channelId, Delivery delivery) {
    // Forwarded replies go to another server, which may be slow when the channel is not.
    String queue =
        context.workspaceId()
            + " "
            + channelId
            + (delivery.getPurpose() == DeliveryPurpose.DELIVERY_PURPOSE_FORWARD ? " forward" : "");
    context.schedule(
        new Task(context.workspaceId(), KIND, Ids.next(), delivery.toByteString(), queue, 0),
        Duration.ZERO);
  }

  /** Returns the id of the channel whose queue a delivery is in. */
  public static String channelOf(Task task) {
    return Splitter.on(' ').splitToList(task.queue()).get(1);
  }

  /** The task keeps its key, which is the id that the other side knows a repeat by. */
  public static void retry(WriteContext context, Task task, Delivery delivery, Duration pause) {
    context.schedule(
        new Task(task.workspaceId(), KIND, task.key(), delivery.toByteString(), task.queue(), 0),
        pause);
  }

  /** Tells whether what a recipient has been sent can be replaced by the outcome. */
  public static boolean showsOutcomes(ReadContext context, Recipient recipient) {
    return ChannelManager.find(context, recipient.getChannelId())
        .filter(Channel::hasSlack)
        .isPresent();
  }

  /** Tells whether a recipient is known to have the question, by any message or by their reply. */
  public static boolean hasReached(ReadContext context, String sessionId, Recipient recipient) {
    Condition isDelivered =
        SESSION_ENTRIES.KIND.eq((short) SessionEntryKind.SESSION_ENTRY_KIND_DELIVERED_VALUE);
    return recipient.getInvalidReplies() > 0
        || !context
            .firstIds(SessionStores.ENTRY, about(sessionId, recipient).and(isDelivered), 1)
            .isEmpty();
  }

  /** Returns the ids of the timeline's entries for the questions that a recipient has been sent. */
  static List<String> deliveredTo(ReadContext context, String sessionId, Recipient recipient) {
    return context.firstIds(
        SessionStores.ENTRY,
        about(sessionId, recipient).and(SESSION_ENTRIES.REFERENCE.ne("")),
        MAX_SHOWN_OUTCOMES,
        SESSION_ENTRIES.REVISION);
  }

  private static Condition about(String sessionId, Recipient recipient) {
    return DSL.and(
        SESSION_ENTRIES.SESSION_ID.eq(sessionId),
        SESSION_ENTRIES.SUBJECT_ID.eq(SubjectResolver.idOf(recipient)),
        SESSION_ENTRIES.CHANNEL_ID.eq(recipient.getChannelId()));
  }
}

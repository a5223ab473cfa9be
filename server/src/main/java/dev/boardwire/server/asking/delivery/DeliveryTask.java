package dev.boardwire.server.asking.delivery;

import static dev.boardwire.server.platform.schema.Tables.CHANNEL_HOLDS;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.sessions.Outbox;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SessionStores;
import dev.boardwire.server.asking.sessions.SessionUpdate;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.server.platform.tasks.TaskRunner;
import dev.boardwire.storage.v1.ChannelHold;
import dev.boardwire.storage.v1.Delivery;
import dev.boardwire.storage.v1.DeliveryPurpose;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntry;
import dev.boardwire.v1.SessionEntryKind;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends what is in the outbox, outside any transaction, and records each attempt. */
public final class DeliveryTask implements TaskHandler {
  /** The key of each such task is an id, which says when it was made. */
  public static final String KIND = Outbox.KIND;

  private static final Store<ChannelHold> HOLD =
      new Store<>(CHANNEL_HOLDS, ChannelHold.getDefaultInstance());
  private static final Logger log = LoggerFactory.getLogger(DeliveryTask.class);

  /** With pauses that double up to an hour, they take about four hours. */
  private static final int MAX_ATTEMPTS = 16;

  /** The limit for a webhook that answers 404. They take from four to nine minutes. */
  private static final int MAX_NOT_FOUND_ATTEMPTS = 9;

  /** A delivery attempt that is ready to be sent. It returns what the service calls the message. */
  private interface PendingDelivery {
    String send() throws OutboundException;
  }

  private record Attempt(Channel channel, PendingDelivery sending) {}

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final SessionManager sessions;
  private final ChannelManager channels;
  private final MessageComposer composer;

  public DeliveryTask(
      WriteExecutor writer,
      ReadExecutor reader,
      SessionManager sessions,
      ChannelManager channels,
      MessageComposer composer) {
    this.writer = writer;
    this.reader = reader;
    this.sessions = sessions;
    this.channels = channels;
    this.composer = composer;
  }

  @Override
  public String kind() {
    return Outbox.KIND;
  }

  @Override
  public boolean delivers() {
    return true;
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(10);
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofMinutes(15);
  }

  @Override
  public int concurrency() {
    return 4;
  }

  @Override
  public int busyQueues() {
    return 32;
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    Delivery delivery = parse(task);
    Optional<Duration> hold = reader.run(system, context -> holdOn(context, task));
    if (hold.isPresent()) {
      return hold;
    }
    reader
        .run(system, context -> prepare(context, task.key(), delivery))
        .ifPresent(
            attempt -> {
              try {
                String reference = send(attempt);
                writer.run(system, change -> delivered(change, task, delivery, reference));
              } catch (OutboundException failure) {
                writer.run(
                    system, change -> failed(change, task, delivery, attempt.channel(), failure));
              }
            });
    return Optional.empty();
  }

  /**
   * Returns how much longer a delivery's channel is held back, if it is. Waiting for that uses up
   * no attempt.
   */
  private static Optional<Duration> holdOn(ReadContext context, Task task) {
    return context
        .find(HOLD, Outbox.channelOf(task))
        .map(hold -> Times.toInstant(hold.getEndTime()))
        .filter(context.now()::isBefore)
        .map(end -> Duration.between(context.now(), end));
  }

  /** A fault of our own is an attempt like any other, so that it is seen and has an end. */
  private static String send(Attempt attempt) throws OutboundException {
    try {
      return attempt.sending().send();
    } catch (Refusal refusal) {
      throw OutboundException.temporary(String.valueOf(refusal.getMessage()));
    } catch (RuntimeException fault) {
      log.error("A delivery on {} failed", attempt.channel().getId(), fault);
      throw OutboundException.temporary("The server could not send it, and its log says why");
    }
  }

  private static Delivery parse(Task task) {
    try {
      return Delivery.parseFrom(task.payload());
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("A delivery is damaged", exception);
    }
  }

  private static boolean isQuestion(Delivery delivery) {
    return delivery.getPurpose() == DeliveryPurpose.DELIVERY_PURPOSE_ASK
        || delivery.getPurpose() == DeliveryPurpose.DELIVERY_PURPOSE_ASK_AGAIN;
  }

  /** Returns nothing if there is no longer a reason to send it. */
  private Optional<Attempt> prepare(ReadContext context, String id, Delivery delivery) {
    Session session = context.get(SessionStores.SESSION, delivery.getSessionId());
    Recipient recipient = session.getRecipients(delivery.getRecipient());
    SessionEntry entry =
        context
            .find(SessionStores.ENTRY, delivery.getEntryId())
            .orElse(SessionEntry.getDefaultInstance());
    List<Recipient> waiting =
        composer.groupOf(context, session, recipient).map(session::getRecipients).toList();
    boolean isWanted =
        isQuestion(delivery)
            ? SessionManager.takesReplies(context, session) && !waiting.isEmpty()
            : !entry.getId().isEmpty();
    if (!isWanted || AccessChecks.isDeleted(context)) {
      return Optional.empty();
    }
    ChannelSender sender = channels.connect(context, recipient.getChannelId()).orElse(null);
    boolean goesElsewhere = delivery.getPurpose() == DeliveryPurpose.DELIVERY_PURPOSE_FORWARD;
    if (sender == null || (sender.channel().getDisabled() && !goesElsewhere)) {
      return hopeless("The channel has been " + (sender == null ? "deleted" : "disabled"));
    }
    if (isQuestion(delivery)
        && waiting.stream().noneMatch(each -> SubjectResolver.stillQualifies(context, each))) {
      return hopeless("They have been deactivated, or have lost their role");
    }
    ChannelMessage outgoing = composer.write(context, id, session, delivery, sender.channel());
    return Optional.of(
        new Attempt(
            sender.channel(),
            () -> {
              switch (delivery.getPurpose()) {
                case DELIVERY_PURPOSE_OUTCOME -> sender.showOutcome(entry.getReference(), outgoing);
                case DELIVERY_PURPOSE_FORWARD -> sender.forward(id, session.getId(), entry);
                default -> {
                  return sender.send(outgoing);
                }
              }
              return "";
            }));
  }

  private static Optional<Attempt> hopeless(String why) {
    return Optional.of(
        new Attempt(
            Channel.getDefaultInstance(),
            () -> {
              throw OutboundException.permanent(why);
            }));
  }

  private Session delivered(WriteContext context, Task task, Delivery delivery, String reference) {
    SessionUpdate draft =
        sessions.draftOf(context, context.get(SessionStores.SESSION, delivery.getSessionId()));
    Recipient recipient = draft.session.getRecipients(delivery.getRecipient());
    String entryId =
        draft
            .note(SessionEntryKind.SESSION_ENTRY_KIND_DELIVERED, recipient, nameOf(delivery))
            .setReference(Texts.line(reference, 400))
            .getId();
    // It can have been settled while this was on its way.
    if (isQuestion(delivery) && !draft.isOpen() && Outbox.showsOutcomes(context, recipient)) {
      draft.showOutcome(delivery.getRecipient(), entryId);
    }
    context.cancel(task);
    return draft.save();
  }

  private Session failed(
      WriteContext context,
      Task task,
      Delivery delivery,
      Channel channel,
      OutboundException failure) {
    Session session = context.get(SessionStores.SESSION, delivery.getSessionId());
    SessionUpdate draft = sessions.draftOf(context, session);
    Recipient recipient = session.getRecipients(delivery.getRecipient());
    int failures = delivery.getFailures() + 1;
    String detail = "%s, attempt %d: %s".formatted(nameOf(delivery), failures, failure.detail());
    Duration pause =
        Collections.max(List.of(TaskRunner.pauseAfter(failures), failure.retryAfter()));
    if (failure.kind() == OutboundException.FailureKind.THROTTLED) {
      Duration asked = failure.retryAfter().toMillis() > 0 ? failure.retryAfter() : pause;
      context.saveWithoutEvent(
          HOLD,
          ChannelHold.newBuilder()
              .setId(channel.getId())
              .setEndTime(Times.toTimestamp(context.now().plus(asked)))
              .build());
    }
    int maxAttempts =
        switch (failure.kind()) {
          case TEMPORARY, THROTTLED -> MAX_ATTEMPTS;
          case NOT_FOUND -> MAX_NOT_FOUND_ATTEMPTS;
          case PERMANENT, GONE -> 1;
        };
    if (failures < maxAttempts) {
      draft.note(SessionEntryKind.SESSION_ENTRY_KIND_DELIVERY_DELAYED, recipient, detail);
      Outbox.retry(context, task, delivery.toBuilder().setFailures(failures).build(), pause);
      return draft.save();
    }
    draft.note(SessionEntryKind.SESSION_ENTRY_KIND_DELIVERY_FAILED, recipient, detail);
    context.cancel(task);
    if (failure.kind() == OutboundException.FailureKind.GONE
        && channel.hasWebhook()
        && isQuestion(delivery)) {
      ChannelManager.disable(context, channel);
    }
    // Those who were reached before can still reply, whatever becomes of a later message.
    if (delivery.getPurpose() == DeliveryPurpose.DELIVERY_PURPOSE_ASK
        && SessionManager.takesReplies(context, session)
        && !Outbox.hasReached(context, session.getId(), recipient)) {
      composer
          .groupOf(context, session, recipient)
          .filter(index -> index >= delivery.getRecipient())
          .forEach(
              index ->
                  draft
                      .session
                      .getRecipientsBuilder(index)
                      .setState(RecipientState.RECIPIENT_STATE_UNREACHABLE));
      sessions.rescue(
          context,
          draft,
          "It could not be delivered on " + recipient.getChannelId() + ". " + failure.detail());
    }
    return draft.save();
  }

  private static String nameOf(Delivery delivery) {
    return switch (delivery.getPurpose()) {
      case DELIVERY_PURPOSE_ASK_AGAIN -> "the question again";
      case DELIVERY_PURPOSE_OUTCOME -> "the outcome";
      case DELIVERY_PURPOSE_FORWARD -> "the reply, forwarded";
      default -> "the question";
    };
  }
}

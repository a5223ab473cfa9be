package dev.boardwire.server.asking.sessions;

import com.google.common.base.Utf8;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.formats.ReplyVerdict;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Times;
import dev.boardwire.storage.v1.Delivery;
import dev.boardwire.storage.v1.DeliveryPurpose;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientOrBuilder;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Reply;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntry;
import dev.boardwire.v1.SessionEntryKind;
import dev.boardwire.v1.SessionState;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The changes that one command makes to one session. Saving it writes all that follows from that:
 * the row, the timeline, the inboxes, the timer and the events.
 */
public final class SessionUpdate {
  private static final int MAX_REPLY_JSON = 256 * Limits.KIBIBYTE;

  public final Session.Builder session;

  private final WriteContext context;
  private final ChannelRouter router;
  private final Session before;
  private final List<SessionEntry.Builder> entries = new ArrayList<>();
  private final Map<String, String> inboxNotes = new HashMap<>();
  private final Set<Object> sentTo = new HashSet<>();
  private final Set<Integer> addressed = new HashSet<>();
  private boolean isFull;

  /** Starts an update. For a new session, the earlier state has no field set. */
  SessionUpdate(WriteContext context, ChannelRouter router, Session before, Session now) {
    this.context = context;
    this.router = router;
    this.before = before;
    session = now.toBuilder();
  }

  public boolean isOpen() {
    return session.getState() == SessionState.SESSION_STATE_OPEN;
  }

  QuorumTally tally() {
    return new QuorumTally(session.getTerms(), session.getRecipientsList());
  }

  /** Adds to the timeline. The entry can be filled in further until the draft is saved. */
  @CanIgnoreReturnValue
  public SessionEntry.Builder note(SessionEntryKind kind, RecipientOrBuilder about, String detail) {
    SessionEntry.Builder entry =
        SessionEntry.newBuilder()
            .setId(Ids.next())
            .setSessionId(session.getId())
            .setKind(kind)
            .setSubjectId(SubjectResolver.idOf(about))
            .setChannelId(about.getChannelId())
            .setDetail(detail)
            .setRevision(context.revision())
            .setCreateTime(context.time());
    entries.add(entry);
    return entry;
  }

  /** Returns the indexes of the recipients who pass a test. */
  List<Integer> indexesOf(Predicate<Recipient> test) {
    return IntStream.range(0, session.getRecipientsCount())
        .filter(index -> test.test(session.getRecipients(index)))
        .boxed()
        .toList();
  }

  /** Changes what is known of a person, on each of their channels. */
  void editPerson(Recipient person, Consumer<Recipient.Builder> edit) {
    indexesOf(other -> SubjectResolver.idOf(other).equals(SubjectResolver.idOf(person)))
        .forEach(index -> edit.accept(session.getRecipientsBuilder(index)));
  }

  /** Asks someone on a channel, or reminds them if they have been asked on it. */
  void ask(Recipient recipient, SessionEntryKind kind) {
    int invalidReplies = 0;
    for (int index :
        indexesOf(other -> SubjectResolver.idOf(other).equals(SubjectResolver.idOf(recipient)))) {
      Recipient earlier = session.getRecipients(index);
      if (!InboxUpdater.awaitsReply(earlier)) {
        return;
      }
      if (earlier.getChannelId().equals(recipient.getChannelId())) {
        if (earlier.getState() == RecipientState.RECIPIENT_STATE_WAITING
            && SubjectResolver.stillQualifies(context, earlier)) {
          remind(index);
        } else if (SubjectResolver.stillQualifies(context, recipient)) {
          session.getRecipientsBuilder(index).setRole(recipient.getRole());
          startAsking(index, kind, "");
        }
        return;
      }
      invalidReplies = earlier.getInvalidReplies();
    }
    if (session.getRecipientsCount() < Limits.RECIPIENTS) {
      session.addRecipients(recipient.toBuilder().setInvalidReplies(invalidReplies));
      startAsking(session.getRecipientsCount() - 1, kind, "");
    } else if (!isFull) {
      isFull = true;
      note(
          SessionEntryKind.SESSION_ENTRY_KIND_DELIVERY_FAILED,
          recipient,
          "Nobody more is asked: a session has at most " + Limits.RECIPIENTS + " recipients");
    }
  }

  private void startAsking(int index, SessionEntryKind kind, String why) {
    addressed.add(index);
    note(
        kind,
        session.getRecipientsBuilder(index).setState(RecipientState.RECIPIENT_STATE_WAITING),
        "");
    // A session that was opened by a relayed message is reworded by the next, perhaps before this
    // has been sent.
    boolean keepsItsWords = index == 0 && session.getRecipients(0).getMemberId().isEmpty();
    send(
        index,
        Delivery.newBuilder()
            .setPurpose(DeliveryPurpose.DELIVERY_PURPOSE_ASK)
            .setNote(why)
            .setMessage(keepsItsWords ? session.getMessage() : ""));
  }

  /**
   * Sends a reminder. Of the steps that are due together, as after downtime, a recipient hears only
   * one.
   */
  void remind(int index) {
    Recipient recipient = session.getRecipients(index);
    if (recipient.getState() == RecipientState.RECIPIENT_STATE_WAITING && addressed.add(index)) {
      note(SessionEntryKind.SESSION_ENTRY_KIND_REMINDED, recipient, "");
      askAgain(index, "Reminder: this still waits for your reply.");
    }
  }

  void askAgain(int index, String why) {
    inboxNotes.put(session.getRecipients(index).getMemberId(), why);
    send(
        index,
        Delivery.newBuilder().setPurpose(DeliveryPurpose.DELIVERY_PURPOSE_ASK_AGAIN).setNote(why));
  }

  /** Puts the question in the outbox: once for each recipient, and once for a whole group. */
  void send(int index, Delivery.Builder delivery) {
    Recipient recipient = session.getRecipients(index);
    if (!recipient.getChannelId().equals(ChannelManager.MESH.getId())
        && sentTo.add(
            router.isInGroup(context, recipient)
                ? recipient.getChannelId()
                : Integer.valueOf(index))) {
      post(index, delivery);
    }
  }

  void post(int index, Delivery.Builder delivery) {
    Outbox.add(
        context,
        session.getRecipients(index).getChannelId(),
        delivery.setSessionId(session.getId()).setRecipient(index).build());
  }

  /** Puts a person's reply in place of their earlier one. */
  void keepReply(Reply.Builder reply) {
    retainReplies(other -> !other.getSubjectId().equals(reply.getSubjectId()));
    long bytes = session.getRepliesList().stream().mapToLong(Reply::getSerializedSize).sum();
    session.addReplies(
        bytes + reply.getAnswer().getSerializedSize() > MAX_REPLY_JSON
            ? reply.clearAnswer()
            : reply);
  }

  private void retainReplies(Predicate<Reply> isKept) {
    List<Reply> kept = session.getRepliesList().stream().filter(isKept).toList();
    session.clearReplies().addAllReplies(kept);
  }

  /**
   * The reply of someone who has since been deactivated, or has lost their role, makes no quorum.
   */
  void dropLapsedReplies() {
    for (int index :
        indexesOf(
            other ->
                other.getState() == RecipientState.RECIPIENT_STATE_REPLIED
                    && !SubjectResolver.stillQualifies(context, other))) {
      session
          .getRecipientsBuilder(index)
          .setState(RecipientState.RECIPIENT_STATE_UNREACHABLE)
          .clearDecision()
          .clearReplyDigest();
    }
  }

  /**
   * Asks someone in a person's place. One who had handed the question on is asked on their old
   * channels.
   */
  void replace(Recipient person, Recipient standIn, String why) {
    editPerson(person, earlier -> earlier.setState(RecipientState.RECIPIENT_STATE_HANDED_ON));
    Predicate<Recipient> isStandIn = other -> other.getMemberId().equals(standIn.getMemberId());
    if (indexesOf(isStandIn).isEmpty()) {
      session.addRecipients(standIn);
    }
    inboxNotes.put(standIn.getMemberId(), why);
    for (int index : indexesOf(isStandIn)) {
      Recipient earlier = session.getRecipients(index);
      session.setRecipients(
          index,
          standIn.toBuilder()
              .setChannelId(earlier.getChannelId())
              .setInvalidReplies(earlier.getInvalidReplies()));
      startAsking(index, SessionEntryKind.SESSION_ENTRY_KIND_ASKED, why);
    }
  }

  void settleWith(ReplyVerdict verdict, List<String> winners) {
    session.setAnswer(verdict.answer()).setDecision(verdict.decision()).addAllAnsweredBy(winners);
    if (verdict.holdsMore() && Utf8.encodedLength(verdict.replyJson()) <= MAX_REPLY_JSON) {
      session.setReplyJson(verdict.replyJson());
    }
    settle(SessionState.SESSION_STATE_ANSWERED, "");
  }

  void settle(SessionState state, String reason) {
    session.setState(state).setReason(reason).setSettleTime(context.time()).clearEdits();
    note(
        SessionEntryKind.SESSION_ENTRY_KIND_SETTLED,
        Recipient.getDefaultInstance(),
        Enums.wordFor(state) + (reason.isEmpty() ? "" : ": " + reason));
    for (int index : indexesOf(recipient -> Outbox.showsOutcomes(context, recipient))) {
      Outbox.deliveredTo(context, session.getId(), session.getRecipients(index))
          .forEach(entryId -> showOutcome(index, entryId));
    }
  }

  public void showOutcome(int index, String entryId) {
    post(
        index,
        Delivery.newBuilder()
            .setPurpose(DeliveryPurpose.DELIVERY_PURPOSE_OUTCOME)
            .setEntryId(entryId));
  }

  @CanIgnoreReturnValue
  public Session save() {
    Session after = store(derive());
    List<String> audience = SessionManager.audienceOf(after);
    for (SessionEntry.Builder entry : entries) {
      context.insertWithoutEvent(SessionStores.ENTRY, entry.build());
      context.record(
          Events.onlyFor(
              audience,
              Events.of(EventType.EVENT_TYPE_CREATED, "", entry.clearReplyJson().build())));
    }
    InboxUpdater.follow(context, before, after, inboxNotes);
    if (after.hasNextTime() && !after.getNextTime().equals(before.getNextTime())) {
      DeadlineTask.expect(context, after);
    }
    return after;
  }

  private Session derive() {
    List<Recipient> recipients = session.getRecipientsList();
    retainReplies(
        reply ->
            recipients.stream()
                .anyMatch(
                    recipient ->
                        recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED
                            && SubjectResolver.idOf(recipient).equals(reply.getSubjectId())));
    session
        .clearSubjectIds()
        .addAllSubjectIds(recipients.stream().map(SubjectResolver::idOf).distinct().toList())
        .clearChannelIds()
        .addAllChannelIds(recipients.stream().map(Recipient::getChannelId).distinct().toList())
        .clearNextTime();
    if (isOpen()) {
      session.setNextTime(
          stepsLeft()
              .map(step -> Times.toTimestamp(timeOf(step)))
              .findFirst()
              .orElse(session.getExpireTime()));
    }
    return session.build();
  }

  /** Returns the indexes of the steps that have not been taken, in order. */
  Stream<Integer> stepsLeft() {
    return IntStream.range(0, session.getTerms().getStepsCount())
        .boxed()
        .filter(step -> !session.getStepsTakenList().contains(step));
  }

  Instant timeOf(int step) {
    return Times.toInstant(session.getCreateTime())
        .plus(Times.toDuration(session.getTerms().getSteps(step).getAfter()))
        .truncatedTo(ChronoUnit.MICROS);
  }

  private Session store(Session edited) {
    List<String> audience = SessionManager.audienceOf(edited);
    if (before.getId().isEmpty()) {
      context.insertWithoutEvent(SessionStores.SESSION, edited);
      context.record(Events.onlyFor(audience, Events.of(EventType.EVENT_TYPE_CREATED, "", edited)));
      return edited;
    }
    List<FieldDescriptor> changed = Events.differences(before, edited);
    if (changed.isEmpty()) {
      return before;
    }
    Session after = context.saveNextVersionWithoutEvent(SessionStores.SESSION, edited);
    EventType type =
        after.getState() == before.getState()
            ? EventType.EVENT_TYPE_UPDATED
            : EventType.EVENT_TYPE_SETTLED;
    context.record(Events.onlyFor(audience, Events.changed(type, "", before, after, changed)));
    return after;
  }
}

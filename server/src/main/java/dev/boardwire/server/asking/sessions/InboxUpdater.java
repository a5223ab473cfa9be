package dev.boardwire.server.asking.sessions;

import static dev.boardwire.v1.EventType.EVENT_TYPE_CREATED;

import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Keeps members' inboxes in step with sessions and comments. */
public final class InboxUpdater {
  private InboxUpdater() {}

  /**
   * Tells whether they have yet to reply, and still can. One whom a channel missed has an inbox.
   */
  public static boolean awaitsReply(Recipient recipient) {
    return recipient.getState() == RecipientState.RECIPIENT_STATE_WAITING
        || recipient.getState() == RecipientState.RECIPIENT_STATE_UNREACHABLE;
  }

  /** Tells whether a member's reply stands, on any of their channels. */
  public static boolean hasReplied(Session session, String memberId) {
    return session.getRecipientsList().stream()
        .anyMatch(
            recipient ->
                recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED
                    && recipient.getMemberId().equals(memberId));
  }

  public static Optional<InboxItem> find(ReadContext context, String id) {
    return context.find(SessionStores.INBOX_ITEM, id);
  }

  /**
   * Returns the members who have a question in their inbox. It stays after a reply, which they can
   * still change.
   */
  private static Set<String> waitingIn(Session session) {
    Set<String> memberIds = new LinkedHashSet<>();
    if (SessionManager.isOpen(session)) {
      session.getRecipientsList().stream()
          .filter(
              recipient ->
                  awaitsReply(recipient)
                      || recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED)
          .forEach(recipient -> memberIds.add(recipient.getMemberId()));
    }
    memberIds.remove("");
    return memberIds;
  }

  /** The notes are by member, for those to whom the question comes again. */
  static void follow(
      WriteContext context, Session before, Session after, Map<String, String> notes) {
    Set<String> had = waitingIn(before);
    Set<String> have = waitingIn(after);
    UnaryOperator<String> idOf = memberId -> Ids.of("question", after.getId(), memberId);
    if (had.size() > 1) {
      context.prefetch(SessionStores.INBOX_ITEM, had.stream().map(idOf).toList());
    }
    had.stream()
        .filter(memberId -> !have.contains(memberId))
        .forEach(memberId -> remove(context, idOf.apply(memberId)));
    for (String memberId : have) {
      if (!had.contains(memberId)) {
        add(
            context,
            InboxItem.newBuilder()
                .setId(idOf.apply(memberId))
                .setMemberId(memberId)
                .setSessionId(after.getId())
                .setNote(notes.getOrDefault(memberId, "")));
      } else if (notes.containsKey(memberId)
          || hasReplied(before, memberId) != hasReplied(after, memberId)) {
        InboxItem item = context.get(SessionStores.INBOX_ITEM, idOf.apply(memberId));
        InboxItem noted =
            context.saveNextVersionWithoutEvent(
                SessionStores.INBOX_ITEM,
                item.toBuilder().setNote(notes.getOrDefault(memberId, "")).build());
        record(
            context,
            noted,
            Events.changed(
                EventType.EVENT_TYPE_UPDATED,
                "",
                item.toBuilder().setReplied(hasReplied(before, memberId)).build(),
                noted.toBuilder().setReplied(hasReplied(after, memberId)).build(),
                List.of(ProtoFields.named(item, "note"), ProtoFields.named(item, "replied"))));
      }
    }
  }

  /** Tells members of the comments that mention them, for as long as those do. */
  public static void followMentions(WriteContext context, Event event) {
    if (!event.getResource().hasComment()) {
      return;
    }
    Comment comment = event.getResource().getComment();
    List<String> mentioned = comment.getMentionedMemberIdsList();
    switch (event.getType()) {
      case EVENT_TYPE_CREATED -> follow(context, comment, List.of(), mentioned);
      case EVENT_TYPE_DELETED -> follow(context, comment, mentioned, List.of());
      case EVENT_TYPE_UPDATED -> {
        if (event.getChangedFieldsList().contains("mentioned_member_ids")) {
          follow(
              context,
              comment,
              event.getPrevious().getComment().getMentionedMemberIdsList(),
              mentioned);
        }
      }
      default -> {}
    }
  }

  private static void follow(
      WriteContext context, Comment comment, List<String> had, List<String> have) {
    UnaryOperator<String> idOf = memberId -> Ids.of("mention", comment.getId(), memberId);
    had.stream()
        .filter(memberId -> !have.contains(memberId))
        .forEach(memberId -> remove(context, idOf.apply(memberId)));
    have.stream()
        .filter(memberId -> !had.contains(memberId) && !memberId.equals(comment.getAuthorId()))
        .forEach(
            memberId ->
                add(
                    context,
                    InboxItem.newBuilder()
                        .setId(idOf.apply(memberId))
                        .setMemberId(memberId)
                        .setCommentId(comment.getId())));
  }

  private static void add(WriteContext context, InboxItem.Builder draft) {
    InboxItem item = context.stampNew(draft.setRevision(context.revision()).build());
    context.insertWithoutEvent(SessionStores.INBOX_ITEM, item);
    record(context, item, Events.of(EventType.EVENT_TYPE_CREATED, "", item));
  }

  public static void remove(WriteContext context, String id) {
    context
        .find(SessionStores.INBOX_ITEM, id)
        .ifPresent(
            item -> {
              context.deleteWithoutEvent(SessionStores.INBOX_ITEM, id);
              record(
                  context,
                  item,
                  Events.of(
                      EventType.EVENT_TYPE_DELETED, "", item.toBuilder().clearNote().build()));
            });
  }

  private static void record(WriteContext context, InboxItem item, Event event) {
    context.record(Events.onlyFor(List.of(item.getMemberId()), event));
  }
}

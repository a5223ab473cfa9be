package dev.boardwire.server.asking.inbox;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import dev.boardwire.server.asking.sessions.InboxUpdater;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.engine.feed.FeedProjection;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.WatchInboxResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Shows the feed as one member's inbox. What an item is about is in the same change as it is. */
final class InboxProjection implements FeedProjection<WatchInboxResponse> {
  private final String workspaceId;
  private final String memberId;
  private final ReplyLinks links;

  InboxProjection(Caller caller, ReplyLinks links) {
    workspaceId = caller.workspaceId();
    memberId = caller.memberId();
    this.links = links;
  }

  static InboxItem withSession(
      InboxItem item, Session session, ReplyLinks links, String workspaceId) {
    int recipient =
        Iterables.indexOf(
            Lists.reverse(session.getRecipientsList()),
            each -> each.getMemberId().equals(item.getMemberId()));
    return item.toBuilder()
        .setSession(session)
        .setReplied(InboxUpdater.hasReplied(session, item.getMemberId()))
        .setReplyUrl(
            links.pageUrl(
                new ReplyLink(
                    workspaceId,
                    session.getId(),
                    session.getRecipientsCount() - 1 - recipient,
                    ReplyLink.LinkKind.PERSONAL)))
        .build();
  }

  boolean needs(Event event) {
    Resource resource = event.getResource();
    return resource.getInboxItem().getMemberId().equals(memberId)
        || resource.getSession().getSubjectIdsList().contains(memberId)
        || resource.getComment().getMentionedMemberIdsList().contains(memberId);
  }

  @Override
  public List<WatchInboxResponse> show(List<ByteString> changes, long position) {
    List<WatchInboxResponse> responses = new ArrayList<>();
    for (ByteString bytes : changes) {
      WatchInboxResponse response = show(FeedProjection.parse(bytes));
      if (response.getItemsCount() + response.getRemovedItemIdsCount() > 0) {
        responses.add(response);
      }
    }
    responses.add(WatchInboxResponse.newBuilder().setRevision(position).build());
    return responses;
  }

  private WatchInboxResponse show(dev.boardwire.v1.Change change) {
    WatchInboxResponse.Builder response =
        WatchInboxResponse.newBuilder().setRevision(change.getRevision());
    Map<String, Session> sessions = new HashMap<>();
    Map<String, Comment> comments = new HashMap<>();
    Map<String, InboxItem> arrived = new LinkedHashMap<>();
    for (Event event : change.getEventsList()) {
      Resource resource = event.getResource();
      InboxItem item = resource.getInboxItem();
      if (resource.hasSession()) {
        sessions.put(resource.getSession().getId(), resource.getSession());
      } else if (resource.hasComment()) {
        comments.put(resource.getComment().getId(), resource.getComment());
      } else if (event.getType() == EventType.EVENT_TYPE_DELETED) {
        arrived.remove(item.getId());
        response.addRemovedItemIds(item.getId());
      } else {
        arrived.put(item.getId(), item);
      }
    }
    // What has since been purged or hidden from the member is not there to be joined.
    for (InboxItem item : arrived.values()) {
      Optional.ofNullable(sessions.get(item.getSessionId()))
          .ifPresent(session -> response.addItems(withSession(item, session, links, workspaceId)));
      Optional.ofNullable(comments.get(item.getCommentId()))
          .ifPresent(comment -> response.addItems(item.toBuilder().setComment(comment)));
    }
    return response.build();
  }
}

package dev.boardwire.server.sessions;

import static dev.boardwire.server.platform.schema.Tables.INBOX_ITEMS;

import dev.boardwire.server.boards.Workflow;
import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.feed.Scope;
import dev.boardwire.server.feed.Watches;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.DeleteInboxItemRequest;
import dev.boardwire.v1.DeleteInboxItemResponse;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.InboxServiceGrpc;
import dev.boardwire.v1.ListInboxItemsRequest;
import dev.boardwire.v1.ListInboxItemsResponse;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.WatchInboxRequest;
import dev.boardwire.v1.WatchInboxResponse;
import io.grpc.stub.StreamObserver;
import java.util.Optional;

/** Serves each caller their own inbox. This is the only call that shows anyone a reply link. */
public final class InboxGrpcService extends InboxServiceGrpc.InboxServiceImplBase {
  private final Writer writer;
  private final Reader reader;
  private final Pages pages;
  private final Watches watches;
  private final Links links;
  private final Workflow workflow;

  public InboxGrpcService(
      Writer writer, Reader reader, Pages pages, Watches watches, Links links, Workflow workflow) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.watches = watches;
    this.links = links;
    this.workflow = workflow;
  }

  @Override
  public void listInboxItems(
      ListInboxItemsRequest request, StreamObserver<ListInboxItemsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page =
              pages.listFilled(
                  reading,
                  request,
                  SessionStores.INBOX_ITEM,
                  INBOX_ITEMS.MEMBER_ID.eq(reading.caller().memberId()),
                  item -> fill(reading, item),
                  INBOX_ITEMS.REVISION);
          return ListInboxItemsResponse.newBuilder()
              .addAllItems(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  private Optional<InboxItem> fill(Reading reading, InboxItem item) {
    if (item.getSessionId().isEmpty()) {
      return workflow
          .findComment(reading, item.getCommentId())
          .filter(
              found -> reading.rights().allows(Permission.PERMISSION_READ_BOARD, found.boardId()))
          .map(found -> item.toBuilder().setComment(found.comment()).build());
    }
    Session session = reading.get(SessionStores.SESSION, item.getSessionId());
    return Sessions.isOverdue(reading, session)
        ? Optional.empty()
        : Optional.of(InboxView.withSession(item, session, links, reading.workspaceId()));
  }

  @Override
  public void watchInbox(WatchInboxRequest request, StreamObserver<WatchInboxResponse> responses) {
    watches.open(
        responses,
        reading -> {
          InboxView view = new InboxView(reading.caller(), links);
          return new Watches.Plan<>(
              Scope.of(view::needs),
              request.hasAfterRevision() ? request.getAfterRevision() : reading.revision(),
              view);
        });
  }

  @Override
  public void deleteInboxItem(
      DeleteInboxItemRequest request, StreamObserver<DeleteInboxItemResponse> responses) {
    String id = request.getInboxItemId();
    writer.reply(
        request,
        responses,
        change -> {
          InboxItem item =
              change
                  .find(SessionStores.INBOX_ITEM, id)
                  .filter(found -> found.getMemberId().equals(change.caller().memberId()))
                  .orElseThrow(() -> Refusal.notFound("inbox item", id));
          if (!item.getSessionId().isEmpty()) {
            throw Refusal.invalid(
                "inbox_item_id", "is a question, which leaves once it is answered or settled");
          }
          Inboxes.remove(change, id);
          return DeleteInboxItemResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}

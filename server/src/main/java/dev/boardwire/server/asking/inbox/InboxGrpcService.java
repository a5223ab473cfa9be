package dev.boardwire.server.asking.inbox;

import static dev.boardwire.server.platform.schema.Tables.INBOX_ITEMS;

import dev.boardwire.server.asking.sessions.InboxUpdater;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SessionStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.feed.WatchScope;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.DeleteInboxItemRequest;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.InboxServiceGrpc;
import dev.boardwire.v1.ListInboxItemsRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.WatchInboxRequest;
import dev.boardwire.v1.WatchInboxResponse;
import io.grpc.stub.StreamObserver;
import java.util.Optional;

/** Serves each caller their own inbox. This is the only call that shows anyone a reply link. */
public final class InboxGrpcService implements RpcService {

  private final Paginator pages;
  private final WatchOpener watches;
  private final ReplyLinks links;
  private final BoardOperations boardOperations;

  public InboxGrpcService(
      Paginator pages, WatchOpener watches, ReplyLinks links, BoardOperations boardOperations) {

    this.pages = pages;
    this.watches = watches;
    this.links = links;
    this.boardOperations = boardOperations;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.list(InboxServiceGrpc.getListInboxItemsMethod(), this::listInboxItems);
    rpcs.stream(InboxServiceGrpc.getWatchInboxMethod(), this::watchInbox);
    rpcs.writeVoid(InboxServiceGrpc.getDeleteInboxItemMethod(), this::deleteInboxItem);
  }

  private Paginator.Page<InboxItem> listInboxItems(
      ReadContext context, ListInboxItemsRequest request) {
    return pages.listFilled(
        context,
        request,
        SessionStores.INBOX_ITEM,
        INBOX_ITEMS.MEMBER_ID.eq(context.caller().memberId()),
        item -> fill(context, item),
        INBOX_ITEMS.REVISION);
  }

  private Optional<InboxItem> fill(ReadContext context, InboxItem item) {
    if (item.getSessionId().isEmpty()) {
      return boardOperations
          .findComment(context, item.getCommentId())
          .filter(
              found -> context.rights().allows(Permission.PERMISSION_READ_BOARD, found.boardId()))
          .map(found -> item.toBuilder().setComment(found.comment()).build());
    }
    Session session = context.get(SessionStores.SESSION, item.getSessionId());
    return SessionManager.isOverdue(context, session)
        ? Optional.empty()
        : Optional.of(InboxProjection.withSession(item, session, links, context.workspaceId()));
  }

  private void watchInbox(WatchInboxRequest request, StreamObserver<WatchInboxResponse> responses) {
    watches.open(
        responses,
        context -> {
          InboxProjection view = new InboxProjection(context.caller(), links);
          return new WatchOpener.WatchPlan<>(
              WatchScope.of(view::needs),
              request.hasAfterRevision() ? request.getAfterRevision() : context.revision(),
              view);
        });
  }

  private void deleteInboxItem(WriteContext context, DeleteInboxItemRequest request) {
    String id = request.getInboxItemId();
    InboxItem item =
        context
            .find(SessionStores.INBOX_ITEM, id)
            .filter(found -> found.getMemberId().equals(context.caller().memberId()))
            .orElseThrow(() -> Refusal.notFound("inbox item", id));
    if (!item.getSessionId().isEmpty()) {
      throw Refusal.invalid("inbox_item_id", "is a question, which leaves once it is settled");
    }
    InboxUpdater.remove(context, id);
  }
}

package dev.boardwire.server.workflows.follows;

import static dev.boardwire.server.platform.schema.Tables.FOLLOWS;

import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.AddFollowRequest;
import dev.boardwire.v1.AddFollowResponse;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Follow;
import dev.boardwire.v1.FollowServiceGrpc;
import dev.boardwire.v1.Permission;
import java.util.Optional;
import org.jooq.Condition;

/** Serves following. */
public record FollowGrpcService(Paginator pages, BoardOperations boardOperations)
    implements RpcService {
  static final Store<Follow> FOLLOW = new Store<>(FOLLOWS, Follow.getDefaultInstance());

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(FollowServiceGrpc.getAddFollowMethod(), this::addFollow);
    rpcs.writeVoid(
        FollowServiceGrpc.getRemoveFollowMethod(),
        (context, request) ->
            context
                .find(FOLLOW, idOf(context, request.getBoardId(), request.getCardId()))
                .ifPresent(follow -> context.delete(FOLLOW, "", follow)));
    rpcs.list(
        FollowServiceGrpc.getListFollowsMethod(),
        (context, request) ->
            pages.listFilled(
                context,
                request,
                FOLLOW,
                own(context),
                follow -> Optional.of(follow).filter(any -> isInSight(context, follow))));
  }

  private static Condition own(ReadContext context) {
    return FOLLOWS.MEMBER_ID.eq(context.caller().memberId());
  }

  private static String idOf(ReadContext context, String boardId, String cardId) {
    if (boardId.isEmpty() && cardId.isEmpty()) {
      throw Refusal.invalid("board_id", "is required, unless there is a card_id");
    }
    return Ids.of("follow", context.caller().memberId(), cardId.isEmpty() ? boardId : cardId);
  }

  private boolean isInSight(ReadContext context, Follow follow) {
    return (follow.getCardId().isEmpty()
            ? Optional.of(follow.getBoardId()).filter(id -> BoardResources.hasBoard(context, id))
            : boardOperations.findCard(context, follow.getCardId()).map(Card::getBoardId))
        .filter(id -> context.rights().allows(Permission.PERMISSION_READ_BOARD, id))
        .isPresent();
  }

  private AddFollowResponse addFollow(WriteContext context, AddFollowRequest request) {
    String cardId = request.getCardId();
    String id = idOf(context, request.getBoardId(), cardId);
    String boardId =
        cardId.isEmpty()
            ? boardOperations.openBoard(context, request.getBoardId()).getId()
            : boardOperations.openCard(context, cardId).getBoardId();
    Follow follow =
        context
            .find(FOLLOW, id)
            .orElseGet(
                () -> {
                  if (context.sql().fetchCount(FOLLOWS, FOLLOW.in(context), own(context))
                      >= Limits.FOLLOWS) {
                    forgetUnseen(context);
                  }
                  context.requireRoom(FOLLOW, own(context), Limits.FOLLOWS, "A member");
                  DigestTask.watch(context, boardId);
                  return context.create(
                      FOLLOW,
                      "",
                      Follow.newBuilder()
                          .setId(id)
                          .setMemberId(context.caller().memberId())
                          .setBoardId(cardId.isEmpty() ? boardId : "")
                          .setCardId(cardId)
                          .setStartRevision(context.revision())
                          .build());
                });
    return AddFollowResponse.newBuilder().setFollow(follow).build();
  }

  /**
   * Makes room by dropping what the member can no longer see, and so cannot list in order to drop
   * it.
   */
  private void forgetUnseen(WriteContext context) {
    ReadContext asMember = context.asMember(context.caller().memberId());
    context.list(FOLLOW, own(context)).stream()
        .filter(follow -> !isInSight(asMember, follow))
        .forEach(follow -> context.delete(FOLLOW, "", follow));
  }
}

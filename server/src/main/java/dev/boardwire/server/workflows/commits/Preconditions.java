package dev.boardwire.server.workflows.commits;

import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;

import com.google.common.collect.Iterables;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.ApprovalCurrent;
import dev.boardwire.v1.AtVersion;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Precondition;
import java.util.List;
import java.util.Optional;

/** Checks the preconditions of a commit. Each needs the right to read what it is about. */
public record Preconditions(BoardResources resources) {
  void check(ReadContext context, Precondition precondition) {
    switch (precondition.getKindCase()) {
      case AT_VERSION -> checkVersion(context, precondition.getAtVersion());
      case CLAIM_HELD ->
          CardResource.requireClaim(
              context,
              read(context, resources.cards(), precondition.getClaimHeld().getCardId()),
              precondition.getClaimHeld().getClaimId());
      case APPROVAL_CURRENT -> checkApproval(context, precondition.getApprovalCurrent());
      case KIND_NOT_SET -> throw Refusal.invalid("kind", "is required");
    }
  }

  private static <M extends Message> M read(ReadContext context, BoardResource<M> kind, String id) {
    Located<M> found = kind.getVisible(context, id);
    context.require(PERMISSION_READ_BOARD, found.boardId(), kind.store.noun(), id);
    return found.value();
  }

  private void checkVersion(ReadContext context, AtVersion condition) {
    Message resource =
        condition.getTableId().isEmpty()
            ? readOnAnyBoard(context, condition.getId())
            : new RecordTable(
                    TableManager.open(context, condition.getTableId(), PERMISSION_READ_TABLE))
                .get(context, condition.getId());
    WriteContext.requireVersion(condition.getVersion(), resource);
  }

  /**
   * Cards come first, since most conditions are about one. A refusal does not tell the kind of what
   * is hidden.
   */
  private Message readOnAnyBoard(ReadContext context, String id) {
    for (BoardResource<?> kind : Iterables.concat(List.of(resources.cards()), resources.all())) {
      Optional<? extends Located<? extends Message>> found = kind.findVisible(context, id);
      if (found.isPresent()) {
        context.require(PERMISSION_READ_BOARD, found.get().boardId(), "resource", id);
        return found.get().value();
      }
    }
    throw Refusal.notFound("resource", id);
  }

  private void checkApproval(ReadContext context, ApprovalCurrent condition) {
    Card card = read(context, resources.cards(), condition.getCardId());
    if (card.getApprovalsList().stream()
        .noneMatch(
            approval ->
                approval.getCurrent()
                    && isNamed(approval.getGateId(), condition.getGateId())
                    && isNamed(approval.getSessionId(), condition.getSessionId()))) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_APPROVAL_NOT_CURRENT,
          "#%d has no such approval of the content that it has now".formatted(card.getNumber()));
    }
  }

  private static boolean isNamed(String id, String wanted) {
    return wanted.isEmpty() || wanted.equals(id);
  }
}

package dev.boardwire.server.boards.claims;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Claim;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ReleaseClaimRequest;
import dev.boardwire.v1.RenewClaimRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * The rules of claims. A claim lapses by its time alone. The task only takes it off the card, so
 * that watchers and waiting workers hear of it.
 */
public final class ClaimManager implements TaskHandler {
  private static final String KIND = "claim";
  private static final Duration DEFAULT_LEASE = Duration.ofMinutes(1);

  private final WriteExecutor writer;
  private final BoardResources resources;

  public ClaimManager(WriteExecutor writer, BoardResources resources) {
    this.writer = writer;
    this.resources = resources;
  }

  Lane openLane(ReadContext context, ClaimCardRequest request) {
    Lane lane = resources.lanes().get(context, request.getLaneId());
    if (!request.getLabelId().isEmpty()
        && !BoardResource.isOnBoard(
            context, BoardStores.LABEL, request.getLabelId(), lane.getBoardId())) {
      throw Refusal.invalid("label_id", "is not a label of this board");
    }
    return lane;
  }

  Optional<Card> take(WriteContext context, ClaimCardRequest request) {
    Condition isFree =
        DSL.and(
            CARDS.LANE_ID.eq(openLane(context, request).getId()),
            CARDS.ARCHIVED.isFalse(),
            CARDS.DELETE_TIME.isNull(),
            CARDS.CLAIM_EXPIRE_TIME.isNull().or(CARDS.CLAIM_EXPIRE_TIME.le(context.now())),
            request.getLabelId().isEmpty()
                ? DSL.noCondition()
                : DSL.val(UUID.fromString(request.getLabelId())).eq(DSL.any(CARDS.LABEL_IDS)));
    Duration lease = leaseIn(request);
    return context.firstIds(BoardStores.CARD, isFree, 1, CARDS.RANK).stream()
        .findAny()
        .map(id -> hold(context, context.get(BoardStores.CARD, id), Ids.next(), lease));
  }

  Card renew(WriteContext context, RenewClaimRequest request) {
    return hold(
        context,
        resources.cards().getForEditing(context, request, request.getCardId()).value(),
        request.getClaimId(),
        leaseIn(request));
  }

  void release(WriteContext context, ReleaseClaimRequest request) {
    end(context, resources.cards().getForEditing(context, request, request.getCardId()).value());
  }

  private static Duration leaseIn(Message request) {
    Duration lease =
        ProtoFields.has(request, "lease")
            ? Times.toDuration((com.google.protobuf.Duration) ProtoFields.get(request, "lease"))
            : DEFAULT_LEASE;
    if (lease.toSeconds() < 1 || lease.compareTo(Duration.ofDays(1)) > 0) {
      throw Refusal.invalid("lease", "must be from a second to a day");
    }
    return lease;
  }

  private static Card hold(WriteContext context, Card card, String claimId, Duration lease) {
    Card held =
        card.toBuilder()
            .setClaim(
                Claim.newBuilder()
                    .setId(claimId)
                    .setHolderId(context.caller().memberId())
                    .setExpireTime(Times.toTimestamp(context.now().plus(lease))))
            .build();
    context.updateComputed(BoardStores.CARD, card.getBoardId(), held);
    context.schedule(new Task(context.workspaceId(), KIND, card.getId()), lease);
    // So that a purge of the card finds the remembered response.
    context.noteUnchanged(card.getId());
    return held;
  }

  private static void end(WriteContext context, Card card) {
    context.updateComputed(
        BoardStores.CARD, card.getBoardId(), card.toBuilder().clearClaim().build());
    context.cancel(new Task(context.workspaceId(), KIND, card.getId()));
  }

  /** Ends the claim on a card that has left its lane, whoever moved, archived or deleted it. */
  public static void react(WriteContext context, Event event) {
    Card card = event.getResource().getCard();
    if (card.hasClaim()
        && (event.getChangedFieldsList().contains("lane_id")
            || card.getArchived()
            || card.hasDeleteTime())) {
      end(context, context.get(BoardStores.CARD, card.getId()));
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    return writer.run(
        Caller.system(task.workspaceId()),
        context ->
            context
                .find(BoardStores.CARD, task.key())
                .filter(Card::hasClaim)
                .flatMap(
                    card -> {
                      Instant expiry = Times.toInstant(card.getClaim().getExpireTime());
                      if (expiry.isAfter(context.now())) {
                        return Optional.of(Duration.between(context.now(), expiry));
                      }
                      end(context, card);
                      return Optional.empty();
                    }));
  }
}

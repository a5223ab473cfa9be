package dev.boardwire.server.engine.ordering;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import com.google.protobuf.Message;
import dev.boardwire.server.engine.ordering.Ranks.Ranked;
import dev.boardwire.server.engine.store.RankIndex;
import dev.boardwire.server.engine.store.SiblingOrder;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.Prefetch;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.SortField;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/**
 * Keeps resources in order under a parent. Archived and deleted ones hold their place, so that they
 * come back to it.
 */
public final class Ordering<M extends Message> {
  private final Store<M> store;
  private final Field<String> parentColumn;
  private final Field<Long> rankColumn;
  private final SiblingOrder<M> order;

  public Ordering(Store<M> store, Field<String> parentColumn) {
    this.store = store;
    this.parentColumn = parentColumn;
    rankColumn = requireNonNull(store.table().field("rank", Long.class));
    order = new SiblingOrder<>(store, parentColumn.getName());
  }

  /** Returns the id of the sibling that a placement names, or the empty string. */
  public static String anchorOf(Placement placement) {
    return placement.hasAfterId() ? placement.getAfterId() : placement.getBeforeId();
  }

  /**
   * Returns a new or moving resource with the rank of a place under its parent. It is not stored,
   * but siblings may be renumbered to make room.
   */
  public M place(WriteContext context, String boardId, M resource, Placement placement) {
    boolean upward = placement.hasFirst() || placement.hasAfterId();
    long from = upward ? SiblingOrder.FLOOR : SiblingOrder.CEILING;
    if (placement.hasAfterId() || placement.hasBeforeId()) {
      from =
          order.rankOf(anchor(context, placement, store.idOf(resource), order.parentOf(resource)));
    }
    return placeBeside(context, boardId, resource, from, upward);
  }

  /**
   * Places a resource after the first of these that is still a sibling, deleted or not, or else
   * first.
   */
  public M placeAfterAny(
      WriteContext context, String boardId, M resource, List<String> siblingIds) {
    long from =
        siblingIds.stream()
            .map(id -> context.find(store, id))
            .filter(
                sibling ->
                    sibling.map(order::parentOf).equals(Optional.of(order.parentOf(resource))))
            .findFirst()
            .map(sibling -> order.rankOf(sibling.orElseThrow()))
            .orElse(SiblingOrder.FLOOR);
    return placeBeside(context, boardId, resource, from, true);
  }

  private M placeBeside(
      WriteContext context, String boardId, M resource, long from, boolean upward) {
    String id = store.idOf(resource);
    String parentId = order.parentOf(resource);
    RankIndex<M> neighbours = context.rows.neighboursIn(order);
    long to = neighbours.next(parentId, from, upward);
    long low = Math.min(from, to);
    long high = Math.max(from, to);
    M current = context.find(store, id).orElse(null);
    if (current != null
        && order.parentOf(current).equals(parentId)
        && order.rankOf(current) == to) {
      // It is there already.
      return resource;
    }
    long rank =
        Ranks.between(low, high)
            .orElseGet(() -> respace(context, boardId, parentId, current, low, high));
    return ProtoFields.edit(resource, builder -> builder.setField(order.rankField(), rank));
  }

  private M anchor(WriteContext context, Placement placement, String movingId, String parentId) {
    String field = placement.hasAfterId() ? "placement.after_id" : "placement.before_id";
    if (anchorOf(placement).equals(movingId)) {
      throw Refusal.invalid(field, "must not be the " + store.noun() + " that is moving");
    }
    return context
        .find(store, anchorOf(placement))
        .filter(
            anchor ->
                order.parentOf(anchor).equals(parentId) && !CommonField.DELETE_TIME.isSet(anchor))
        .orElseThrow(
            () ->
                Refusal.invalid(
                    field,
                    "is not a %s of that %s"
                        .formatted(store.noun(), parentColumn.getName().replace("_id", ""))));
  }

  /** Works on ids and ranks alone, since a neighbourhood of whole rows could be of any size. */
  private long respace(
      WriteContext context,
      String boardId,
      String parentId,
      @Nullable M current,
      long low,
      long high) {
    Condition siblings =
        store
            .in(context)
            .and(parentColumn.eq(parentId))
            .and(current == null ? DSL.noCondition() : store.idColumn().ne(store.idOf(current)));
    Ranks.Respacing respacing =
        Ranks.respace(
            count -> nearest(context, siblings.and(rankColumn.le(low)), rankColumn.desc(), count),
            count -> nearest(context, siblings.and(rankColumn.ge(high)), rankColumn.asc(), count));
    List<M> before = new ArrayList<>();
    List<M> after = new ArrayList<>();
    for (Ranked sibling : respacing.renumbered()) {
      M bare =
          ProtoFields.edit(
              store.prototype(), builder -> ProtoFields.set(builder, "id", sibling.id()));
      M ranked =
          ProtoFields.edit(bare, builder -> builder.setField(order.rankField(), sibling.rank()));
      before.add(bare);
      after.add(ranked);
      context.recordComputed(store, boardId, ranked, List.of(order.rankField()));
    }
    context.rows.bypass(
        store,
        order.rankField(),
        respacing.renumbered().stream().collect(toMap(Ranked::id, Ranked::rank)));
    context.rows.neighboursIn(order).followRespacing(parentId, respacing.chain(), current);
    Pipeline pipeline = context.rows.pipeline();
    store.mapping().update(pipeline, context.workspaceId(), before, after);
    pipeline.run();
    return respacing.rank();
  }

  private List<Ranked> nearest(
      WriteContext context, Condition condition, SortField<Long> direction, int count) {
    return context
        .sql()
        .select(store.idColumn(), rankColumn)
        .from(store.table())
        .where(condition)
        .orderBy(direction)
        .limit(count)
        .fetch(row -> new Ranked(row.value1(), row.value2()));
  }

  public Field<Long> rankColumn() {
    return rankColumn;
  }

  /** Prefetches the sibling that a placement names, and the one on its far side. */
  public void prefetch(Prefetch prefetch, Placement placement) {
    prefetch.neighbours(order, anchorOf(placement), placement.hasAfterId());
  }
}

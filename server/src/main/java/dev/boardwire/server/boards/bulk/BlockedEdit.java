package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.v1.Card;
import java.util.Map;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Judges afresh whether cards are blocked. */
record BlockedEdit(WriteContext context, BulkEdit edit) implements CardEdit {
  private static final int STEP_LINKS = 20_000;

  @Override
  public Condition isNeeded() {
    return DSL.condition("({0} <> '{}' or {1})", CARDS.BLOCKER_IDS, CARDS.BLOCKED);
  }

  @Override
  public Field<Double> share() {
    return DSL.field(
        "cardinality({0})::float8 / {1}", Double.class, CARDS.BLOCKER_IDS, DSL.inline(STEP_LINKS));
  }

  @Override
  public boolean mayNeed(Card card) {
    return card.getBlockerIdsCount() > 0 || card.getBlocked();
  }

  @Override
  public void apply(Condition cards, boolean isFirst) {
    Field<Boolean> isBlocked =
        DSL.field(
            DSL.exists(
                DSL.selectOne()
                    .from(LinkedCards.BLOCKERS_IN_PLACE)
                    .where(LinkedCards.OTHER_IS_LIVE, LinkedCards.OTHER_IS_FINISHED.not())));
    Map<String, Boolean> changed =
        context
            .sql()
            .select(CARDS.ID, CARDS.BLOCKED)
            .from(CARDS)
            .where(cards, CARDS.BLOCKED.ne(isBlocked))
            .fetchMap(CARDS.ID, row -> !row.value2());
    LinkEdits.save(context, edit, isFirst, changed, Card.Builder::setBlocked);
  }
}

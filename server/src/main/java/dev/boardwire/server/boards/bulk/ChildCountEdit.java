package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.v1.Card;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Counts the children of cards afresh. */
record ChildCountEdit(WriteContext context, BulkEdit edit) implements CardEdit {
  private static final int STEP_CHILDREN = 5000;

  private Condition isChild() {
    return LinkedCards.OTHER
        .PARENT_ID
        .eq(CARDS.ID)
        .and(LinkedCards.isInWorkspace(context, LinkedCards.OTHER));
  }

  /** Unlike EXISTS, this cannot become a pass over all children for each step. */
  @Override
  public Condition isNeeded() {
    return CARDS
        .CHILD_COUNT
        .gt(0)
        .or(
            DSL.field(DSL.selectOne().from(LinkedCards.OTHER).where(isChild()).limit(DSL.inline(1)))
                .isNotNull());
  }

  @Override
  public Field<Double> share() {
    return DSL.field(
        "{0}::float8 / {1}",
        Double.class,
        DSL.field(DSL.selectCount().from(LinkedCards.OTHER).where(isChild())),
        DSL.inline(STEP_CHILDREN));
  }

  /** A card does not show the children that it has in the trash. */
  @Override
  public boolean mayNeed(Card card) {
    return true;
  }

  @Override
  public void apply(Condition cards, boolean isFirst) {
    Field<Integer> all = DSL.count().as("all_children");
    Field<Integer> done =
        DSL.count().filterWhere(LinkedCards.OTHER_IS_FINISHED).as("done_children");
    var counts =
        context
            .sql()
            .select(
                CARDS.ID,
                DSL.field(all.getUnqualifiedName(), Integer.class),
                DSL.field(done.getUnqualifiedName(), Integer.class))
            .from(
                CARDS,
                DSL.lateral(
                    DSL.select(all, done)
                        .from(LinkedCards.OTHER_IN_PLACE)
                        .where(isChild(), LinkedCards.OTHER_IS_LIVE)
                        .asTable("children")))
            .where(cards)
            .fetchMap(CARDS.ID);
    LinkEdits.save(
        context,
        edit,
        isFirst,
        counts,
        (card, row) -> card.setChildCount(row.value2()).setDoneChildCount(row.value3()));
  }
}

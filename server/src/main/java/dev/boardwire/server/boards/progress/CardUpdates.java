package dev.boardwire.server.boards.progress;

import com.google.common.collect.Lists;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Card;
import java.util.List;
import java.util.function.Consumer;

/** Goes through any number of cards in bounded memory. */
public final class CardUpdates {
  private static final int FLUSHED_CARDS = 200;

  private CardUpdates() {}

  /** Sets computed values of each card. */
  public static void updateAll(
      WriteContext context, List<String> ids, Consumer<Card.Builder> edit) {
    forEach(
        context,
        ids,
        card -> {
          Card.Builder edited = card.toBuilder();
          edit.accept(edited);
          context.updateComputed(BoardStores.CARD, card.getBoardId(), edited.build());
        });
  }

  /** Hands over each card to a visitor that may store it. */
  public static void forEach(WriteContext context, List<String> ids, Consumer<Card> visitor) {
    for (List<String> some : Lists.partition(ids, FLUSHED_CARDS)) {
      context.prefetch(BoardStores.CARD, some);
      some.forEach(id -> visitor.accept(context.get(BoardStores.CARD, id)));
      if (some.size() == FLUSHED_CARDS) {
        context.flush();
      }
    }
  }
}

package dev.boardwire.server.workflows.rules;

import static dev.boardwire.server.platform.schema.Tables.RULES;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.Rule;
import java.util.Comparator;
import java.util.List;
import org.jooq.Condition;

/**
 * Stores rules, and finds those that are switched on. A board's are cached under a stamp that each
 * change to them renews, so a write to a card reads none.
 */
public final class RuleCatalog {
  public static final Store<Rule> RULE =
      new Store<>(RULES, Rule.getDefaultInstance(), "last_failure");
  private static final int MAX_CACHED_BYTES = 8 * Limits.MEBIBYTE;

  private record TableRules(List<Rule> all) {}

  private final Cache<String, List<Rule>> byStamp =
      Caffeine.newBuilder()
          .maximumWeight(MAX_CACHED_BYTES)
          .weigher(
              (String stamp, List<Rule> rules) ->
                  100 + rules.stream().mapToInt(Rule::getSerializedSize).sum())
          .executor(Runnable::run)
          .build();

  static String scopeOf(Rule rule) {
    return rule.getBoardId() + rule.getTableId();
  }

  static Condition in(String scopeId) {
    return RULES.BOARD_ID.eq(scopeId).or(RULES.TABLE_ID.eq(scopeId));
  }

  /** Returns all the rules of a board or a table, in order. */
  public static List<Rule> listIn(ReadContext context, String scopeId) {
    return context.list(RULE, in(scopeId)).stream()
        .sorted(Comparator.comparingInt(Rule::getPosition))
        .toList();
  }

  private static List<Rule> enabledIn(ReadContext context, String scopeId) {
    return listIn(context, scopeId).stream().filter(rule -> !rule.getDisabled()).toList();
  }

  static void noteChanged(WriteContext context, Rule rule) {
    context
        .find(BoardStores.TALLY, rule.getBoardId())
        .ifPresent(
            tally ->
                context.saveWithoutEvent(
                    BoardStores.TALLY, tally.toBuilder().setRulesStamp(Ids.next()).build()));
  }

  List<Rule> onBoard(ReadContext context, String boardId) {
    String stamp =
        context.find(BoardStores.TALLY, boardId).map(BoardTally::getRulesStamp).orElse("");
    if (stamp.isEmpty()) {
      return List.of();
    }
    List<Rule> rules = byStamp.getIfPresent(stamp);
    if (rules == null) {
      rules = enabledIn(context, boardId);
      byStamp.put(stamp, rules);
    }
    return rules;
  }

  static List<Rule> onTable(WriteContext context, String tableId) {
    return context
        .remember(
            List.of(TableRules.class, tableId),
            TableRules.class,
            () -> new TableRules(enabledIn(context, tableId)))
        .all();
  }
}

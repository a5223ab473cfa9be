package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.SEARCH_ENTRIES;

import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.search.SearchIndex;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardFilter;
import dev.boardwire.v1.CardTimes;
import dev.boardwire.v1.CardTiming;
import dev.boardwire.v1.DueFilter;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Chooses the cards of a list, with days as the caller has them. */
final class CardFilters {
  private CardFilters() {}

  static Condition toCondition(ReadContext context, CardFilter filter) {
    return DSL.and(
        filter.getText().isBlank()
            ? DSL.noCondition()
            : CARDS.ID.in(
                DSL.select(SEARCH_ENTRIES.ID)
                    .from(SEARCH_ENTRIES)
                    .where(
                        SearchIndex.matches(
                            context, SearchIndex.wordsOf("filter.text", filter.getText())))),
        hasAnyOf(CARDS.LABEL_IDS, filter.getLabelIdsList()),
        hasAnyOf(CARDS.ASSIGNEE_IDS, filter.getAssigneeIdsList()),
        filter.getPrioritiesCount() == 0
            ? DSL.noCondition()
            : CARDS.PRIORITY.in(filter.getPrioritiesValueList()),
        filter.getEpicId().isEmpty() ? DSL.noCondition() : CARDS.EPIC_ID.eq(filter.getEpicId()),
        isDue(context, filter));
  }

  private static Condition hasAnyOf(Field<UUID[]> column, List<String> ids) {
    return ids.isEmpty() ? DSL.noCondition() : DSL.condition("{0} && {1}", column, Sql.ids(ids));
  }

  private static ZoneId zoneOf(ReadContext context, CardFilter filter) {
    return PreferenceManager.zoneOf(context, "filter.time_zone", filter.getTimeZone());
  }

  private static Condition isDue(ReadContext context, CardFilter filter) {
    if (filter.getDue() == DueFilter.DUE_FILTER_UNSPECIFIED) {
      return DSL.noCondition();
    }
    ZoneId zone = zoneOf(context, filter);
    LocalDate today = LocalDate.ofInstant(context.now(), zone);
    LocalDate monday = today.with(DayOfWeek.MONDAY);
    return switch (filter.getDue()) {
      case DUE_FILTER_OVERDUE ->
          CARDS
              .DUE_COMPLETE
              .isFalse()
              .and(CARDS.DUE_DATE.lt(today).or(CARDS.DUE_TIME.le(context.now())));
      case DUE_FILTER_TODAY -> isDueIn(today, today.plusDays(1), zone);
      case DUE_FILTER_THIS_WEEK -> isDueIn(monday, monday.plusWeeks(1), zone);
      case DUE_FILTER_NEXT_SEVEN_DAYS -> isDueIn(today, today.plusWeeks(1).plusDays(1), zone);
      case DUE_FILTER_NONE -> CARDS.DUE_DATE.isNull().and(CARDS.DUE_TIME.isNull());
      case DUE_FILTER_UNSPECIFIED, UNRECOGNIZED -> DSL.noCondition();
    };
  }

  private static Condition isDueIn(LocalDate first, LocalDate next, ZoneId zone) {
    return DSL.or(
        CARDS.DUE_DATE.ge(first).and(CARDS.DUE_DATE.lt(next)),
        CARDS
            .DUE_TIME
            .ge(first.atStartOfDay(zone).toInstant())
            .and(CARDS.DUE_TIME.lt(next.atStartOfDay(zone).toInstant())));
  }

  /** Leaves out the cards of which there is nothing to say. */
  static Map<String, CardTiming> timingsOf(
      ReadContext context, CardFilter filter, List<Card> cards) {
    // The zone takes a look-up.
    ZoneId zone = cards.stream().anyMatch(Card::hasDue) ? zoneOf(context, filter) : ZoneOffset.UTC;
    Map<String, CardTiming> timings = new LinkedHashMap<>();
    cards.forEach(card -> timings.put(card.getId(), CardTimes.of(card, context.now(), zone)));
    timings.values().removeIf(CardTiming.getDefaultInstance()::equals);
    return timings;
  }
}

package dev.boardwire.server.content.written;

import com.google.common.base.Suppliers;
import java.time.DayOfWeek;
import java.time.LocalTime;
import java.time.Month;
import java.time.format.DateTimeFormatter;
import java.time.format.TextStyle;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the words of dates in the main languages, as java.time has them. */
final class Languages {
  /** English comes first, and its words count whatever they mean elsewhere. */
  private static final List<Locale> ALL =
      Stream.of(
              "en de fr es pt it nl sv da nb fi is pl cs sk sl hu ro bg el tr ru uk lt lv et ca id vi th hi he ar ja ko zh"
                  .split(" "))
          .map(Locale::forLanguageTag)
          .toList();

  private static final List<TextStyle> STYLES =
      List.of(
          TextStyle.FULL, TextStyle.SHORT, TextStyle.FULL_STANDALONE, TextStyle.SHORT_STANDALONE);
  private static final int MIN_ABBREVIATION = 3;

  private static final Supplier<Map<String, Integer>> MONTHS =
      Suppliers.memoize(
          () ->
              index(
                  locale ->
                      Stream.of(Month.values())
                          .flatMap(
                              month ->
                                  STYLES.stream()
                                      .map(
                                          style ->
                                              Map.entry(
                                                  month.getDisplayName(style, locale),
                                                  month.getValue()))),
                  true));
  private static final Supplier<Map<String, Integer>> WEEKDAYS =
      Suppliers.memoize(
          () ->
              index(
                  locale ->
                      Stream.of(DayOfWeek.values())
                          .flatMap(
                              day ->
                                  STYLES.stream()
                                      .map(
                                          style ->
                                              Map.entry(day.getDisplayName(style, locale), 1))),
                  true));
  private static final Supplier<Map<String, Integer>> HALVES =
      Suppliers.memoize(
          () ->
              index(
                  locale ->
                      Stream.of(0, 12)
                          .map(
                              hour ->
                                  Map.entry(
                                      DateTimeFormatter.ofPattern("a", locale)
                                          .format(LocalTime.of(hour, 0)),
                                      hour)),
                  false));

  private Languages() {}

  static boolean isKnown(Locale locale) {
    return ALL.stream().anyMatch(known -> known.getLanguage().equals(locale.getLanguage()));
  }

  private static String keyOf(String word) {
    return word.toLowerCase(Locale.ROOT).replaceAll("^(de |d’)|[.\\h]", "");
  }

  /** A whole word counts before the start of one. A word with two meanings stands for -1. */
  private static Map<String, Integer> index(
      Function<Locale, Stream<Map.Entry<String, Integer>>> wordsIn, boolean takesStarts) {
    Map<String, Integer> all = new HashMap<>();
    for (List<Locale> locales : List.of(ALL.subList(0, 1), ALL)) {
      Map<String, Integer> words = new HashMap<>();
      Map<String, Integer> starts = new HashMap<>();
      BinaryOperator<Integer> agreed = (one, other) -> one.equals(other) ? one : -1;
      locales.stream()
          .flatMap(wordsIn)
          .forEach(
              word -> {
                String key = keyOf(word.getKey());
                words.merge(key, word.getValue(), agreed);
                IntStream.range(MIN_ABBREVIATION, takesStarts ? key.length() : 0)
                    .forEach(end -> starts.merge(key.substring(0, end), word.getValue(), agreed));
              });
      words.forEach(all::putIfAbsent);
      starts.forEach(all::putIfAbsent);
    }
    return all;
  }

  /** Returns a month's number, or less than 1 if the word names none. */
  static int monthOf(String word) {
    return MONTHS.get().getOrDefault(keyOf(word), -1);
  }

  static boolean isWeekday(String word) {
    return WEEKDAYS.get().containsKey(keyOf(word));
  }

  /** Returns 0 for a word such as AM, 12 for one such as PM, and otherwise -1. */
  static int halfOf(String word) {
    return HALVES.get().getOrDefault(keyOf(word), -1);
  }
}

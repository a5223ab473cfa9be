package dev.boardwire.server.transfer.formats.cardsheet;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import dev.boardwire.server.boards.links.Cycles;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.formats.cardsheet.CardColumns.ColumnRole;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Turns the columns that name a card's parent and its blockers into links. A card is named by its
 * id, its key or its title, and known by its line.
 */
final class CardSheetLinks {
  /** Notion writes a page's address after its title. */
  private static final Pattern ADDRESS =
      Pattern.compile(" \\((?:https?://[^\\s()]++|[^\\s()]{1,400}\\.(?:md|html))\\)(?:, |$)");

  private static final int MAX_BROKEN_CYCLES = 100;

  private record Mention(long line, ColumnRole role, String text) {}

  private final ImportSanitizer sanitizer;
  private final Map<String, TreeSet<Long>> linesByName = new HashMap<>();
  private final List<Mention> mentions = new ArrayList<>();
  private final Map<String, List<String>> parents = new LinkedHashMap<>();
  private final Map<String, List<String>> blockers = new LinkedHashMap<>();

  CardSheetLinks(ImportSanitizer sanitizer) {
    this.sanitizer = sanitizer;
  }

  static String idOf(long line) {
    return "Line " + line;
  }

  private static String keyOf(String name) {
    return Ids.of(name.strip().toLowerCase(Locale.ROOT));
  }

  void addCard(long line, Stream<String> names) {
    names
        .filter(name -> !name.isBlank())
        .forEach(
            name ->
                linesByName
                    .computeIfAbsent(sanitizer.hold(keyOf(name)), absent -> new TreeSet<>())
                    .add(line));
  }

  void addMention(long line, ColumnRole role, String text) {
    mentions.add(new Mention(line, role, sanitizer.hold(text)));
  }

  /**
   * Makes the links, once all cards have been added. What names no card, or would close a cycle, is
   * left out with a warning.
   */
  void resolve(Predicate<String> isEpic) {
    for (Mention mention : mentions) {
      for (String name : namesIn(mention)) {
        TreeSet<Long> lines = linesByName.getOrDefault(keyOf(name), new TreeSet<>());
        String own = idOf(mention.line());
        // Sub-tasks follow their parent, which settles a title that several cards have.
        Long other =
            lines.size() == 1
                ? lines.first()
                : mention.role() == ColumnRole.PARENT ? lines.lower(mention.line()) : null;
        if (other != null) {
          Map<String, List<String>> links =
              mention.role() == ColumnRole.PARENT ? parents : blockers;
          boolean isReversed = mention.role() == ColumnRole.BLOCKS;
          List<String> targets =
              links.computeIfAbsent(isReversed ? idOf(other) : own, absent -> new ArrayList<>());
          String target = isReversed ? own : idOf(other);
          if (targets.size() <= Limits.LIST_ITEMS && !targets.contains(target)) {
            targets.add(target);
          }
        } else if (!isEpic.test(name)) {
          sanitizer.warn(
              "%s names %s as %s, which is not one card of the file. The link was left out.",
              own, Texts.quote(name), mention.role().word());
        }
      }
    }
    breakCycles(parents);
    breakCycles(blockers);
  }

  private List<String> namesIn(Mention mention) {
    String text = mention.text().strip();
    if (ADDRESS.matcher(text).find()) {
      return List.of(ADDRESS.split(text));
    }
    return mention.role() == ColumnRole.PARENT || linesByName.containsKey(keyOf(text))
        ? List.of(text)
        : Splitter.on(',').trimResults().omitEmptyStrings().splitToList(text);
  }

  private void breakCycles(Map<String, List<String>> links) {
    for (int broken = 0; broken < MAX_BROKEN_CYCLES; broken++) {
      List<String> cycle = Cycles.findIn(links);
      if (cycle.isEmpty()) {
        return;
      }
      String last = cycle.get(cycle.size() - 1);
      requireNonNull(links.get(last)).remove(cycle.get(0));
      sanitizer.warn("%s has a link that would close a cycle, which was left out.", last);
    }
  }

  Optional<String> parentOf(String id) {
    return parents.getOrDefault(id, List.of()).stream().findFirst();
  }

  List<String> blockersOf(String id) {
    return blockers.getOrDefault(id, List.of());
  }
}

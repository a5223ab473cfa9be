package dev.boardwire.server.boards.wiki;

import com.google.common.base.CharMatcher;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.WikiPage;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Makes the names that wiki pages have in addresses. */
public final class Slugs {
  private static final Pattern BETWEEN_WORDS = Pattern.compile("[^\\p{L}\\p{M}\\p{N}]+");

  /** Leaves room for a number. */
  private static final int CHARACTERS = 190;

  private final Set<String> taken;
  private final Map<String, Integer> lastSuffixes = new HashMap<>();

  public Slugs(Set<String> taken) {
    this.taken = taken;
  }

  static String of(String text) {
    String words =
        BETWEEN_WORDS
            .matcher(
                Texts.normalize(text, Normalizer.Form.NFKC)
                    .toLowerCase(Locale.ROOT)
                    .replaceAll("['’]", ""))
            .replaceAll("-");
    return CharMatcher.is('-').trimFrom(Texts.cut(CharMatcher.is('-').trimFrom(words), CHARACTERS));
  }

  static String wantedBy(WikiPage page) {
    return Stream.of(page.getSlug(), page.getName(), "page")
        .map(Slugs::of)
        .filter(slug -> !slug.isEmpty())
        .findFirst()
        .orElseThrow();
  }

  /** Returns the slug that a page wants or, if that is taken, the same with a number. */
  public String take(WikiPage page) {
    String wanted = wantedBy(page);
    String slug = wanted;
    while (!taken.add(slug)) {
      slug = wanted + "-" + lastSuffixes.merge(wanted, 1, Integer::sum);
    }
    return slug;
  }
}

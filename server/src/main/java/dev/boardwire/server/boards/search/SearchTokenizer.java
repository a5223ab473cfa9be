package dev.boardwire.server.boards.search;

import com.google.common.base.CharMatcher;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Brings text to the form in which it is searched, the same on a database of any locale. */
public final class SearchTokenizer {
  /**
   * The accents that are ignored. The marks of other scripts are not, since they make other
   * letters.
   */
  private static final Pattern ACCENTS = Pattern.compile("[\\u0300-\\u036F\\u00AD\\uFE0F]");

  /**
   * A class of characters. A word is a run of one class, but for symbols, which are a word each.
   */
  private enum CharacterKind {
    GAP,
    LETTER,
    /** Matches a script that puts no spaces between its words, nor before a Latin one. */
    UNSPACED,
    SYMBOL
  }

  private static final Set<Character.UnicodeScript> UNSPACED_SCRIPTS =
      Set.of(
          Character.UnicodeScript.HAN,
          Character.UnicodeScript.HIRAGANA,
          Character.UnicodeScript.KATAKANA);
  private static final Map<Character, String> PLAIN =
      Map.of('ß', "ss", 'æ', "ae", 'œ', "oe", 'ø', "o", 'ł', "l", 'đ', "d", 'ı', "i", 'ς', "σ");

  /** More than a thing can hold, unless it is made of ligatures that each stand for a sentence. */
  private static final int MAX_CHARACTERS = 3 * Limits.MEBIBYTE / 2;

  private static final int RADIX = 36;
  private static final int TRIGRAMS = RADIX * RADIX * RADIX;

  /** How many characters go into each one of a fingerprint. */
  private static final int WINDOW = 4;

  private static final int MIN_LENGTH_WITH_FINGERPRINT = WINDOW + 2;

  private SearchTokenizer() {}

  /** Returns the words, without case or accents. */
  public static List<String> of(String text) {
    String plain =
        CharMatcher.ascii().matchesAllOf(text) ? text.toLowerCase(Locale.ROOT) : fold(text);
    List<String> words = new ArrayList<>();
    CharacterKind run = CharacterKind.GAP;
    int start = 0;
    for (int index = 0; index <= plain.length(); ) {
      int point = index < plain.length() ? plain.codePointAt(index) : ' ';
      CharacterKind kind = kindOf(point);
      if (kind != run || kind == CharacterKind.SYMBOL) {
        if (run != CharacterKind.GAP) {
          words.add(plain.substring(start, index));
        }
        run = kind;
        start = index;
      }
      index += Character.charCount(point);
    }
    return words;
  }

  private static CharacterKind kindOf(int point) {
    if (point == 'ー'
        || (point >= '⺀' && UNSPACED_SCRIPTS.contains(Character.UnicodeScript.of(point)))) {
      return CharacterKind.UNSPACED;
    }
    return switch (Character.getType(point)) {
      case Character.OTHER_SYMBOL -> CharacterKind.SYMBOL;
      case Character.NON_SPACING_MARK,
          Character.COMBINING_SPACING_MARK,
          Character.LETTER_NUMBER,
          Character.OTHER_NUMBER ->
          CharacterKind.LETTER;
      default -> Character.isLetterOrDigit(point) ? CharacterKind.LETTER : CharacterKind.GAP;
    };
  }

  private static String fold(String text) {
    StringBuilder plain = new StringBuilder();
    for (char each :
        ACCENTS
            .matcher(Texts.cut(Texts.normalize(text, Normalizer.Form.NFKD), MAX_CHARACTERS))
            .replaceAll("")
            .toLowerCase(Locale.ROOT)
            .toCharArray()) {
      String replacement = each < 0x80 ? null : PLAIN.get(each);
      if (replacement == null) {
        plain.append(each);
      } else {
        plain.append(replacement);
      }
    }
    return Texts.normalize(plain, Normalizer.Form.NFC);
  }

  /** Returns what the trigram index holds of a word. */
  static String indexed(String word) {
    return hasFingerprint(word) ? spell(word) + " " + fingerprint(word) : spell(word);
  }

  /** Returns text that is in the indexed form of every word that contains the needle. */
  static String sought(String needle) {
    return hasFingerprint(needle) ? fingerprint(needle) : spell(needle);
  }

  private static boolean hasFingerprint(String word) {
    return word.codePointCount(0, word.length()) >= MIN_LENGTH_WITH_FINGERPRINT;
  }

  /**
   * Hashes every four neighbouring characters into one, so that a trigram stands for six. A rare
   * word's own trigrams may all be common, and the index would read long lists to intersect them.
   * The result is stored: another hash needs a migration.
   */
  private static String fingerprint(String word) {
    int[] points = word.codePoints().toArray();
    StringBuilder print = new StringBuilder();
    for (int start = 0; start + WINDOW <= points.length; start++) {
      int hash = 0;
      for (int index = start; index < start + WINDOW; index++) {
        hash = (hash + points[index]) * 0x9E3779B1;
      }
      print.append(Character.forDigit((hash >>> 16) % RADIX, RADIX));
    }
    return print.toString();
  }

  /**
   * Writes each character beyond ASCII as three letters or digits. So every script has trigrams,
   * and a word of one or two Chinese characters has enough for the index.
   */
  private static String spell(String word) {
    if (CharMatcher.ascii().matchesAllOf(word)) {
      return word;
    }
    StringBuilder spelling = new StringBuilder();
    word.codePoints()
        .forEach(
            point ->
                spelling.append(
                    point < 0x80
                        ? Character.toString(point)
                        : Integer.toString(TRIGRAMS + point % TRIGRAMS, RADIX).substring(1)));
    return spelling.toString();
  }

  /**
   * Returns what words joined by spaces must contain. A short word must start one, to have a
   * trigram.
   */
  public static String needleOf(String word) {
    return spell(word).length() < 3 ? " " + word : word;
  }

  public static String join(List<String> words) {
    return " " + String.join(" ", words) + " ";
  }
}

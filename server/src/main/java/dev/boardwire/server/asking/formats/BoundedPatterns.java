package dev.boardwire.server.asking.formats;

import com.networknt.schema.regex.RegularExpression;
import java.util.regex.Pattern;

/** Regular expressions for users' schemas, which give up rather than backtrack for ever. */
final class BoundedPatterns {
  private static final long MAX_READS = 20_000_000;

  /** Shared by all the patterns of one validation, which runs on one thread. */
  private static final ThreadLocal<Budget> BUDGET = ThreadLocal.withInitial(Budget::new);

  private static final class Budget {
    long readsLeft = MAX_READS;
  }

  /** The budget has run out. */
  static final class TooSlow extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private record Metered(String text, Budget budget) implements CharSequence {
    @Override
    public char charAt(int index) {
      if (--budget.readsLeft < 0) {
        throw new TooSlow();
      }
      return text.charAt(index);
    }

    @Override
    public int length() {
      return text.length();
    }

    @Override
    public CharSequence subSequence(int start, int end) {
      return text.substring(start, end);
    }

    @Override
    public String toString() {
      return text;
    }
  }

  private BoundedPatterns() {}

  static void startBudget() {
    BUDGET.remove();
  }

  static RegularExpression compile(String expression) {
    // Java's $ also matches before a last line break, and JavaScript's does not.
    Pattern pattern = Pattern.compile(expression.replaceFirst("(?<!\\\\)\\$$", "\\\\z"));
    return text -> pattern.matcher(new Metered(text, BUDGET.get())).find();
  }
}

package dev.boardwire.server.platform;

import com.google.common.base.CaseFormat;
import java.util.Locale;

/**
 * Names the constants of the contract's enums for people. Each begins with the name of its type.
 */
public final class Enums {
  private Enums() {}

  /** Returns a constant's name without its type's: {@code TIMED_OUT}. */
  public static String nameOf(Enum<?> constant) {
    String type = constant.getDeclaringClass().getSimpleName();
    String prefix = CaseFormat.UPPER_CAMEL.to(CaseFormat.UPPER_UNDERSCORE, type) + "_";
    return constant.name().replace(prefix, "");
  }

  /** Returns the same in lower case: {@code timed_out}. */
  public static String wordFor(Enum<?> constant) {
    return nameOf(constant).toLowerCase(Locale.ROOT);
  }
}

package dev.boardwire.server.transfer.io;

import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Moment;
import java.util.Locale;

/** Writes values of the contract as the files of other tools have them. */
public final class PortableText {
  private PortableText() {}

  public static String textOf(Moment moment) {
    return moment.hasTime() ? Times.toInstant(moment.getTime()).toString() : moment.getDate();
  }

  public static String wordFor(Enum<?> constant, String unset) {
    String word =
        constant.name().substring(constant.name().lastIndexOf('_') + 1).toLowerCase(Locale.ROOT);
    return word.equals("unspecified") ? unset : word;
  }
}

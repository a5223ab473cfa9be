package dev.boardwire.server.transfer.io;

import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Moment;

/** Writes values of the contract as the files of other tools have them. */
public final class PortableText {
  private PortableText() {}

  public static String textOf(Moment moment) {
    return moment.hasTime() ? Times.toInstant(moment.getTime()).toString() : moment.getDate();
  }

  public static String wordFor(Enum<?> constant, String unset) {
    String word = Enums.wordFor(constant);
    return word.equals("unspecified") ? unset : word;
  }
}

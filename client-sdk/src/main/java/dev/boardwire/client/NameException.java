package dev.boardwire.client;

import java.util.List;

/** Says that a name fits nothing that the caller may see, or more than one thing. */
public final class NameException extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int LISTED_IDS = 4;
  private static final int SHOWN_CHARACTERS = 200;

  private final String noun;
  private final String name;
  private final transient List<String> ids;

  NameException(String noun, String name, List<String> ids) {
    super(
        messageOf(
            noun,
            JsonText.write(name.substring(0, Math.min(name.length(), SHOWN_CHARACTERS))),
            ids));
    this.noun = noun;
    this.name = name;
    this.ids = ids;
  }

  private static String messageOf(String noun, String name, List<String> ids) {
    return ids.isEmpty()
        ? "There is no " + noun + " " + name
        : "%d %ss are called %s. %s".formatted(ids.size(), noun, name, adviceFor(ids));
  }

  private static String adviceFor(List<String> ids) {
    return "Use an id: "
        + String.join(", ", ids.subList(0, Math.min(ids.size(), LISTED_IDS)))
        + (ids.size() > LISTED_IDS ? ", …" : "");
  }

  /** Returns what was looked for, such as "board". */
  public String noun() {
    return noun;
  }

  /** Returns the name that was given. */
  public String name() {
    return name;
  }

  /** Returns the ids of all that it fits: none, or several. */
  public List<String> ids() {
    return ids;
  }

  /** Says which ids to choose from, if it fits several. */
  public String advice() {
    return ids.isEmpty() ? "" : adviceFor(ids);
  }
}

package dev.boardwire.server.transfer.boards;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Trello's named colours, each with a light and a dark shade. */
public final class NamedColors {
  private static final Map<String, List<String>> NORMAL_LIGHT_DARK =
      Map.of(
          "green", List.of("#4BCE97", "#BAF3DB", "#1F845A"),
          "yellow", List.of("#F5CD47", "#F8E6A0", "#946F00"),
          "orange", List.of("#FEA362", "#FEDEC8", "#C25100"),
          "red", List.of("#F87168", "#FFD5D2", "#C9372C"),
          "purple", List.of("#9F8FEF", "#DFD8FD", "#6E5DC6"),
          "blue", List.of("#579DFF", "#CCE0FF", "#0C66E4"),
          "sky", List.of("#6CC3E0", "#C6EDFB", "#227D9B"),
          "lime", List.of("#94C748", "#D3F1A7", "#5B7F24"),
          "pink", List.of("#E774BB", "#FDD0EC", "#AE4787"),
          "black", List.of("#8590A2", "#DCDFE4", "#626F86"));

  private NamedColors() {}

  /** Returns {@code #RRGGBB} for a name such as {@code green_dark}, or for itself. */
  public static Optional<String> toHex(String color) {
    if (color.matches("#[0-9A-Fa-f]{6}")) {
      return Optional.of(color);
    }
    String name = color.strip().toLowerCase(Locale.ROOT);
    int shade = name.endsWith("_light") ? 1 : name.endsWith("_dark") ? 2 : 0;
    return Optional.ofNullable(NORMAL_LIGHT_DARK.get(name.replaceFirst("_(light|dark)$", "")))
        .map(shades -> shades.get(shade));
  }
}

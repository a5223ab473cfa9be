package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.v1.Area;
import dev.boardwire.v1.CellRange;
import dev.boardwire.v1.Cells;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.TimeSpan;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that name a place in a card's medium. */
final class AnchorPlaceOptions {
  private static final String NUMBER = "[0-9]+(?:\\.[0-9]+)?";

  @Option(names = "--area", paramLabel = "X,Y[,W,H]", description = "A point or a rectangle.")
  @Nullable String area;

  @Option(names = "--page", paramLabel = "N", description = "The area's page, in a PDF.")
  int page;

  @Option(
      names = "--time",
      paramLabel = "START[-END]",
      description = "Seconds into audio or video.")
  @Nullable String time;

  @Option(names = "--frame-rate", paramLabel = "N", description = "The time's frames a second.")
  double frameRate;

  @Option(
      names = "--cells",
      paramLabel = "[SHEET!]CELLS",
      description = "B5, a row 5, a column C, or A1:C10.")
  @Nullable String cells;

  @Option(
      names = "--text",
      paramLabel = "START-END",
      description = "Offsets in a task or a script.")
  @Nullable String text;

  Optional<Place> toPlace() {
    Place.Builder place = Place.newBuilder();
    if (area != null) {
      double[] numbers =
          Arrays.copyOf(numbers("--area", area, "N,N(,N,N)?", "10,20 or 10,20,300,200"), 4);
      place
          .getAreaBuilder()
          .setX(numbers[0])
          .setY(numbers[1])
          .setWidth(numbers[2])
          .setHeight(numbers[3])
          .setPage(page);
    }
    if (time != null) {
      double[] numbers = numbers("--time", time, "N(-N)?", "12.5 or 12.5-20");
      place.getTimeBuilder().setStartSeconds(numbers[0]).setFrameRate(frameRate);
      if (numbers.length > 1) {
        place.getTimeBuilder().setEndSeconds(numbers[1]);
      }
    }
    if (text != null) {
      double[] numbers = numbers("--text", text, "[0-9]{1,9}-[0-9]{1,9}", "3-9");
      place.getTextBuilder().setStart((int) numbers[0]).setEnd((int) numbers[1]);
    }
    if (cells != null) {
      place.setCells(toCells(cells));
    }
    if ((page != 0 && area == null) || (frameRate != 0 && time == null)) {
      throw CommandException.wrongUsage("--page goes with --area, and --frame-rate with --time");
    }
    return Optional.of(place.build()).filter(given -> !given.getAllFields().isEmpty());
  }

  private static double[] numbers(String option, String given, String form, String example) {
    String text = given.replace(" ", "");
    if (!text.matches(form.replace("N", NUMBER))) {
      throw CommandException.wrongUsage(option + " must be like " + example);
    }
    return Stream.of(text.split("[,-]")).mapToDouble(Double::parseDouble).toArray();
  }

  private static Cells.Builder toCells(String given) {
    int mark = given.lastIndexOf('!');
    Cells.Builder cells = Cells.newBuilder().setSheet(given.substring(0, Math.max(0, mark)));
    String part = given.substring(mark + 1).strip();
    int colon = part.indexOf(':');
    if (colon >= 0) {
      return cells.setRange(
          CellRange.newBuilder()
              .setStart(part.substring(0, colon))
              .setEnd(part.substring(colon + 1)));
    }
    return part.matches("[0-9]{1,9}")
        ? cells.setRow(Integer.parseInt(part))
        : part.matches("[A-Za-z]+") ? cells.setColumn(part) : cells.setCell(part);
  }

  /** Returns a place much as these options would give it. */
  static String describe(Place place) {
    Area area = place.getArea();
    TimeSpan time = place.getTime();
    Cells cells = place.getCells();
    return Formats.list(
        Formats.flag(area.getPage() > 0, "page " + area.getPage()),
        Formats.flag(
            place.hasArea(),
            "at "
                + plain(area.getX())
                + ","
                + plain(area.getY())
                + Formats.flag(
                    area.getWidth() + area.getHeight() > 0,
                    " " + plain(area.getWidth()) + "×" + plain(area.getHeight()))),
        Formats.flag(
            place.hasTime(),
            plain(time.getStartSeconds())
                + Formats.flag(time.hasEndSeconds(), "-" + plain(time.getEndSeconds()))
                + " s"),
        Formats.flag(!cells.getSheet().isEmpty(), cells.getSheet() + "!")
            + cells.getCell()
            + cells.getColumn()
            + Formats.flag(cells.hasRow(), Integer.toString(cells.getRow()))
            + Formats.flag(
                cells.hasRange(), cells.getRange().getStart() + ":" + cells.getRange().getEnd()),
        Formats.flag(
            place.hasText(),
            "text " + place.getText().getStart() + "-" + place.getText().getEnd()));
  }

  private static String plain(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }
}

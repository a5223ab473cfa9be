package dev.boardwire.server.boards.anchors;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Area;
import dev.boardwire.v1.Cells;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.TextSpan;
import dev.boardwire.v1.TimeSpan;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The geometry of anchors. */
final class AnchorGeometry {
  private static final Pattern CELL = Pattern.compile("([A-Za-z]{1,3})([1-9][0-9]{0,6})");

  /** A closed interval, which includes both ends. */
  private record Interval(double start, double end) {
    static final Interval ALL = new Interval(1, Double.MAX_VALUE);

    boolean meets(Interval other) {
      return start <= other.end && other.start <= end;
    }

    boolean holds(Interval other) {
      return start <= other.start && other.end <= end;
    }
  }

  private record Block(Interval columns, Interval rows) {}

  private AnchorGeometry() {}

  /** Refuses a place that fits no medium. */
  static void check(String path, Place place) {
    if (place.getAllFields().isEmpty()) {
      throw Refusal.invalid(path, "must have an area, a time, cells or text");
    }
    if (endOf(place.getTime()) < place.getTime().getStartSeconds()) {
      throw Refusal.invalid(path + ".time.end_seconds", "must not be before start_seconds");
    }
    if (place.getText().getEnd() < place.getText().getStart()) {
      throw Refusal.invalid(path + ".text.end", "must not be before start");
    }
    if (place.hasCells()) {
      blockOf(path + ".cells", place.getCells());
    }
  }

  static double endOf(TimeSpan time) {
    return time.hasEndSeconds() ? time.getEndSeconds() : time.getStartSeconds();
  }

  /** Tells whether a place has every part that is sought, and is there. Both have been checked. */
  static boolean isAt(Place place, Place sought) {
    return place.getAllFields().keySet().containsAll(sought.getAllFields().keySet())
        && (!sought.hasTime() || spanOf(place.getTime()).meets(spanOf(sought.getTime())))
        && (!sought.hasText() || spanOf(place.getText()).meets(spanOf(sought.getText())))
        && (!sought.hasArea() || isInside(place.getArea(), sought.getArea()))
        && (!sought.hasCells() || shareACell(place.getCells(), sought.getCells()));
  }

  private static Interval spanOf(TimeSpan time) {
    return new Interval(time.getStartSeconds(), endOf(time));
  }

  private static Interval spanOf(TextSpan text) {
    return new Interval(text.getStart(), Math.max(text.getStart(), text.getEnd() - 1));
  }

  private static boolean isInside(Area area, Area outer) {
    return (outer.getPage() == 0 || outer.getPage() == area.getPage())
        && new Interval(outer.getX(), outer.getX() + outer.getWidth())
            .holds(new Interval(area.getX(), area.getX() + area.getWidth()))
        && new Interval(outer.getY(), outer.getY() + outer.getHeight())
            .holds(new Interval(area.getY(), area.getY() + area.getHeight()));
  }

  private static boolean shareACell(Cells cells, Cells sought) {
    Block one = blockOf("", cells);
    Block other = blockOf("", sought);
    return (sought.getSheet().isEmpty() || sought.getSheet().equalsIgnoreCase(cells.getSheet()))
        && one.columns().meets(other.columns())
        && one.rows().meets(other.rows());
  }

  @CanIgnoreReturnValue
  private static Block blockOf(String path, Cells cells) {
    return switch (cells.getPartCase()) {
      case CELL -> cell(path + ".cell", cells.getCell());
      case ROW, PART_NOT_SET ->
          new Block(Interval.ALL, new Interval(cells.getRow(), cells.getRow()));
      case COLUMN -> {
        if (!cells.getColumn().matches("[A-Za-z]{1,3}")) {
          throw Refusal.invalid(
              path + ".column", Texts.quote(cells.getColumn()) + " is not a column such as C");
        }
        yield new Block(column(cells.getColumn()), Interval.ALL);
      }
      case RANGE -> {
        Block first = cell(path + ".range.start", cells.getRange().getStart());
        Block last = cell(path + ".range.end", cells.getRange().getEnd());
        if (last.columns().end() < first.columns().start()
            || last.rows().end() < first.rows().start()) {
          throw Refusal.invalid(path + ".range.end", "must not be above start, or left of it");
        }
        yield new Block(
            new Interval(first.columns().start(), last.columns().end()),
            new Interval(first.rows().start(), last.rows().end()));
      }
    };
  }

  private static Block cell(String field, String name) {
    Matcher parts = CELL.matcher(name);
    if (!parts.matches()) {
      throw Refusal.invalid(field, Texts.quote(name) + " is not a cell such as B5");
    }
    int row = Integer.parseInt(parts.group(2));
    return new Block(column(parts.group(1)), new Interval(row, row));
  }

  private static Interval column(String letters) {
    int number =
        letters
            .toUpperCase(Locale.ROOT)
            .chars()
            .reduce(0, (sum, letter) -> sum * 26 + letter - 'A' + 1);
    return new Interval(number, number);
  }
}

package dev.boardwire.server.transfer.sheets;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_MULTI_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_UNSPECIFIED;
import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Longs;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.SelectOption;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** What all the values of a column say of its type, and of how they are written. */
public final class ColumnProfile {
  /**
   * A text column earns a warning if so many of its values, and most of them, have another type.
   */
  private static final int CONVINCING_VALUES = 3;

  private static final int SAMPLED_VALUES = 100;

  private static final Set<String> EMPTY_WORDS =
      Set.of(
          "na", "n/a", "n.a.", "#n/a", "nan", "null", "nil", "none", "\\n", "-", "--", "–", "—",
          "?", ".");
  private static final Pattern DIGIT_GROUPS = Pattern.compile("[0-9]{3}([ .][0-9]{3}){2,}");

  /** The first is a decimal point. */
  final FormatAmbiguity marks = new FormatAmbiguity();

  /** The first is day first. */
  final FormatAmbiguity order = new FormatAmbiguity();

  public final String label;
  private final FieldType given;
  private final Set<String> options = new LinkedHashSet<>();
  private boolean mayBeNumber;
  private boolean mayBeTime;
  private boolean mayBeFlag;
  private boolean isUsed;
  private long values;
  private boolean hasPointFraction;
  private boolean hasCommaFraction;
  private boolean hasLongInteger;
  private boolean isAllDigitGroups = true;
  private boolean hasTimeOfDay;
  private boolean lacksZone;
  private boolean hasShortYear;
  private String firstText = "";
  private long typedValues;
  private int sampledTexts;
  private boolean hasBrackets;

  /**
   * Starts a profile. With a type that is not UNSPECIFIED, only how its values are written is in
   * question.
   */
  ColumnProfile(String label, FieldType given) {
    this.label = label;
    this.given = given;
    boolean isOpen = given == FIELD_TYPE_UNSPECIFIED;
    mayBeNumber = isOpen || given == FIELD_TYPE_INTEGER || given == FIELD_TYPE_DECIMAL;
    mayBeTime = isOpen || given == FIELD_TYPE_DATE || given == FIELD_TYPE_DATETIME;
    mayBeFlag = isOpen;
  }

  /** Tells whether a cell stands for no value, where a number, a time or a boolean is expected. */
  static boolean meansEmpty(String cell) {
    return cell.isEmpty()
        || (cell.length() <= 4
            && !Character.isDigit(cell.charAt(cell.length() - 1))
            && EMPTY_WORDS.contains(cell.toLowerCase(Locale.ROOT)));
  }

  void take(Sheet.SheetRow row, int index) {
    long line = row.number();
    String cell = HeaderRow.cellAt(row, index);
    isUsed |= !cell.isEmpty();
    if ((given == FIELD_TYPE_SELECT || given == FIELD_TYPE_MULTI_SELECT) && !cell.isBlank()) {
      takeOptions(FormulaEscaping.restore(cell));
    }
    if (!mayBeNumber && !mayBeTime && !mayBeFlag) {
      sample(cell.strip());
      return;
    }
    String text = cell.strip();
    if (meansEmpty(text)) {
      return;
    }
    boolean isNumber = mayBeNumber && takeNumber(line, text, row.numbers().contains(index));
    boolean isTime = mayBeTime && takeTime(line, text);
    if (given == FIELD_TYPE_UNSPECIFIED) {
      boolean isFlag =
          mayBeFlag && (text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false"));
      if (!isNumber && !isTime && !isFlag) {
        firstText = "line %d has %s".formatted(line, Texts.quote(text));
        typedValues = values;
        sampledTexts = 1;
      }
      mayBeNumber = isNumber;
      mayBeTime = isTime;
      mayBeFlag = isFlag;
    }
    values++;
  }

  /**
   * Goes on a little after a column has turned out to be text, to see whether that is a surprise.
   */
  private void sample(String text) {
    if (!firstText.isEmpty() && typedValues + sampledTexts < SAMPLED_VALUES && !meansEmpty(text)) {
      boolean isNumber =
          NumberParser.read(text, '.') != null || NumberParser.read(text, ',') != null;
      if ((isNumber && !NumberParser.isCode(text)) || ParsedTime.read(text) != null) {
        typedValues++;
      } else {
        sampledTexts++;
      }
    }
  }

  /**
   * Collects the options of a choice field. Past the most that a field can have, a value is refused
   * as not being one of them.
   */
  private void takeOptions(String text) {
    try {
      (given == FIELD_TYPE_SELECT ? List.of(text.strip()) : FieldValues.split(text))
          .stream()
              .filter(option -> options.size() < Limits.LIST_ITEMS && option.length() <= 200)
              .forEach(options::add);
    } catch (InvalidValueException invalid) {
      // It is refused, with its line, when it is read.
    }
  }

  private boolean takeNumber(long line, String text, boolean isExact) {
    String withPoint = NumberParser.read(text, '.');
    String withComma = isExact ? withPoint : NumberParser.read(text, ',');
    if (!marks.take(line, text, withPoint, withComma) || NumberParser.isCode(text)) {
      return false;
    }
    hasBrackets |= text.startsWith("(");
    hasPointFraction |= withPoint != null && !isWhole(withPoint);
    hasCommaFraction |= withComma != null && !isWhole(withComma);
    String number = withPoint != null ? withPoint : requireNonNull(withComma);
    hasLongInteger |= number.length() > 18 && isWhole(number) && Longs.tryParse(number) == null;
    isAllDigitGroups = isAllDigitGroups && DIGIT_GROUPS.matcher(text).matches();
    return true;
  }

  private static boolean isWhole(String number) {
    return number.indexOf('.') < 0 && number.indexOf('e') < 0 && number.indexOf('E') < 0;
  }

  private boolean takeTime(long line, String text) {
    ParsedTime time = ParsedTime.read(text);
    if (time == null || !order.take(line, text, time.day(true), time.day(false))) {
      return false;
    }
    hasTimeOfDay |= !time.isWholeDay();
    lacksZone |= time.offset() == null;
    hasShortYear |= time.hasShortYear();
    return true;
  }

  public boolean isUsed() {
    return isUsed;
  }

  /**
   * Groups of three digits throughout are phone numbers or addresses, and a number past 64 bits is
   * an id.
   */
  boolean hasNumbers() {
    return mayBeNumber
        && values > 0
        && (given != FIELD_TYPE_UNSPECIFIED
            || (!isAllDigitGroups && (!hasLongInteger || hasPointFraction || hasCommaFraction)));
  }

  boolean hasTimes() {
    return mayBeTime && values > 0;
  }

  FieldType type(boolean hasDecimalPoint) {
    if (given != FIELD_TYPE_UNSPECIFIED) {
      return given;
    }
    if (hasNumbers()) {
      return hasLongInteger || (hasDecimalPoint ? hasPointFraction : hasCommaFraction)
          ? FIELD_TYPE_DECIMAL
          : FIELD_TYPE_INTEGER;
    }
    if (hasTimes()) {
      return hasTimeOfDay ? FIELD_TYPE_DATETIME : FIELD_TYPE_DATE;
    }
    return mayBeFlag && values > 0 ? FIELD_TYPE_BOOLEAN : FIELD_TYPE_TEXT;
  }

  /** Returns the values of a select, of which those that differ only in case are one. */
  List<SelectOption> options() {
    Set<String> seen = new HashSet<>();
    return options.stream()
        .filter(name -> seen.add(name.toLowerCase(Locale.ROOT)))
        .map(name -> SelectOption.newBuilder().setName(name).build())
        .toList();
  }

  void warn(ImportSanitizer sanitizer, FieldType type, ZoneId zone) {
    String column = Texts.quote(label);
    if (typedValues >= CONVINCING_VALUES && typedValues > sampledTexts) {
      sanitizer.warn("The column %s is text, since %s.", column, firstText);
    }
    if (hasNumbers() && hasBrackets) {
      sanitizer.warn("In the column %s, numbers in brackets were read as negative.", column);
    }
    if (hasTimes() && hasShortYear) {
      sanitizer.warn(
          "The column %s has years of two digits, which were read as 1950 to 2049.", column);
    }
    if (type == FIELD_TYPE_DATETIME && lacksZone) {
      sanitizer.warn(
          "The column %s has times with no zone, which were read as %s. The option time_zone (--time-zone) sets another.",
          column, zone.equals(ZoneOffset.UTC) ? "UTC" : zone);
    }
  }
}

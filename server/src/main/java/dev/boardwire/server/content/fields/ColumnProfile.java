package dev.boardwire.server.content.fields;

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

import com.google.common.base.Splitter;
import com.google.common.primitives.Longs;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.content.written.Amount;
import dev.boardwire.server.content.written.CellWords;
import dev.boardwire.server.content.written.FormatAmbiguity;
import dev.boardwire.server.content.written.ParsedTime;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.SelectOption;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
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
  private static final int CONVINCING_VALUES = 2;

  /** What stands between the ends of a range of dates, as Notion writes one. */
  public static final String RANGE = "→";

  private static final int SAMPLED_VALUES = 100;
  private static final int MAX_OPTION_CHARACTERS = 200;
  private static final Pattern DIGIT_GROUPS = Pattern.compile("[0-9]{3}([ .][0-9]{3}){2,}");

  /** Times of day that are out of order as text. */
  private static final Pattern CLOCK =
      Pattern.compile("(?i)[0-9]:[0-9]{2}(:[0-9]{2})?|[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?\\h?[ap]m");

  /** The first is a decimal point. */
  public final FormatAmbiguity marks = new FormatAmbiguity();

  /** The first is day first. */
  public final FormatAmbiguity order = new FormatAmbiguity();

  public final String label;
  private final FieldType given;
  private final String ownUnit;

  /** A bank's sort code looks like a day with a short year. */
  private final boolean isCalledCode;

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
  private boolean hasBrackets;
  private boolean hasClock;
  private boolean hasBareNumber;
  private String unit = "";
  private String wordForTrue = "";
  private String firstText = "";
  private long typedValues;
  private int sampledTexts;
  private boolean hasMixedUnits;

  /** Starts a profile. If the field has a type, only how its values are written is in question. */
  public ColumnProfile(String label, FieldDefinition field) {
    this.label = label;
    given = field.getType();
    ownUnit = field.getUnit();
    boolean isOpen = given == FIELD_TYPE_UNSPECIFIED;
    mayBeNumber = isOpen || given == FIELD_TYPE_INTEGER || given == FIELD_TYPE_DECIMAL;
    mayBeTime = isOpen || given == FIELD_TYPE_DATE || given == FIELD_TYPE_DATETIME;
    mayBeFlag = isOpen;
    isCalledCode = isOpen && label.toLowerCase(Locale.ROOT).matches(".*code");
  }

  /** Takes a cell. It is exact if the file holds it as a number, whose point is not in doubt. */
  public void take(long line, String cell, boolean isExact) {
    isUsed |= !cell.isEmpty();
    if ((given == FIELD_TYPE_SELECT || given == FIELD_TYPE_MULTI_SELECT) && !cell.isBlank()) {
      takeOptions(cell);
    }
    if (!mayBeNumber && !mayBeTime && !mayBeFlag) {
      sample(cell);
      return;
    }
    String text = cell.strip();
    if (CellWords.meansEmpty(text)) {
      return;
    }
    boolean isNumber = mayBeNumber && takeNumber(line, text, isExact);
    boolean isTime = mayBeTime && takeTime(line, text);
    if (mayBeTime && !isTime && given != FIELD_TYPE_UNSPECIFIED) {
      Splitter.on(RANGE).trimResults().limit(2).split(text).forEach(end -> takeTime(line, end));
    }
    if (given == FIELD_TYPE_UNSPECIFIED) {
      boolean isFlag = mayBeFlag && takeFlag(text);
      if (!isNumber && !isTime && !isFlag) {
        firstText = "line %d has %s".formatted(line, Texts.quote(text));
        typedValues = values;
        sampledTexts = 1;
        hasClock = CLOCK.matcher(text).matches();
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
  private void sample(String cell) {
    if (firstText.isEmpty()
        || typedValues + sampledTexts >= SAMPLED_VALUES
        || CellWords.meansEmpty(cell.strip())) {
      return;
    }
    String text = cell.strip();
    hasClock |= CLOCK.matcher(text).matches();
    if (Amount.of(text).isNumber() || ParsedTime.read(text) != null) {
      typedValues++;
    } else {
      sampledTexts++;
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
              .filter(
                  option ->
                      options.size() < Limits.LIST_ITEMS
                          && option.length() <= MAX_OPTION_CHARACTERS)
              .forEach(options::add);
    } catch (InvalidValueException invalid) { // It is refused, with its line, when it is read.
    }
  }

  private boolean takeFlag(String text) {
    String word = CellWords.wordForTrue(text).orElse("");
    wordForTrue = wordForTrue.isEmpty() ? word : wordForTrue;
    return !word.isEmpty() && word.equals(wordForTrue);
  }

  private boolean takeNumber(long line, String text, boolean isExact) {
    Amount amount = Amount.of(text, ownUnit);
    String withPoint = amount.read('.');
    String withComma = isExact ? withPoint : amount.read(',');
    if (!marks.take(line, text, withPoint, withComma)
        || (given == FIELD_TYPE_UNSPECIFIED && amount.isCode())
        || !takeUnit(amount.unit())) {
      return false;
    }
    hasBrackets |= amount.number().startsWith("(");
    hasPointFraction |= withPoint != null && !isWhole(withPoint);
    hasCommaFraction |= withComma != null && !isWhole(withComma);
    String number = withPoint != null ? withPoint : requireNonNull(withComma);
    hasLongInteger |= number.length() > 18 && isWhole(number) && Longs.tryParse(number) == null;
    isAllDigitGroups = isAllDigitGroups && DIGIT_GROUPS.matcher(text).matches();
    return true;
  }

  /**
   * Beside amounts of money, a bare number is one too. Beside percentages, it could be a fraction.
   */
  private boolean takeUnit(String next) {
    hasBareNumber |= next.isEmpty();
    unit = unit.isEmpty() ? next : unit;
    hasMixedUnits |= (!next.isEmpty() && !next.equals(unit)) || (hasBareNumber && unit.equals("%"));
    return !hasMixedUnits;
  }

  private static boolean isWhole(String number) {
    return number.indexOf('.') < 0 && number.indexOf('e') < 0 && number.indexOf('E') < 0;
  }

  @CanIgnoreReturnValue
  private boolean takeTime(long line, String text) {
    ParsedTime time = ParsedTime.read(text);
    if (time == null
        || (time.hasShortYear() && isCalledCode)
        || !order.take(line, text, time.day(true), time.day(false))) {
      return false;
    }
    hasTimeOfDay |= !time.isWholeDay();
    lacksZone |= time.zone() == null;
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
  public boolean hasNumbers() {
    return mayBeNumber
        && values > 0
        && (given != FIELD_TYPE_UNSPECIFIED
            || (!isAllDigitGroups && (!hasLongInteger || hasPointFraction || hasCommaFraction)));
  }

  public boolean hasTimes() {
    return mayBeTime && values > 0;
  }

  /** Returns the unit of its numbers: the field's own, or else the first that it has seen. */
  public String unit() {
    return !ownUnit.isEmpty() || !hasNumbers() ? ownUnit : unit;
  }

  public FieldType type(boolean hasDecimalPoint) {
    if (given != FIELD_TYPE_UNSPECIFIED) {
      return given;
    }
    if (hasNumbers()) {
      boolean isMoney = !unit.isEmpty() && !unit.equals("%");
      return isMoney || hasLongInteger || (hasDecimalPoint ? hasPointFraction : hasCommaFraction)
          ? FIELD_TYPE_DECIMAL
          : FIELD_TYPE_INTEGER;
    }
    if (hasTimes()) {
      return hasTimeOfDay ? FIELD_TYPE_DATETIME : FIELD_TYPE_DATE;
    }
    return mayBeFlag && values > 0 ? FIELD_TYPE_BOOLEAN : FIELD_TYPE_TEXT;
  }

  /** Returns the values of a select, of which those that differ only in case are one. */
  public List<SelectOption> options() {
    Set<String> seen = new HashSet<>();
    return options.stream()
        .filter(name -> seen.add(name.toLowerCase(Locale.ROOT)))
        .map(name -> SelectOption.newBuilder().setName(name).build())
        .toList();
  }

  /** Returns what was assumed, or may surprise, in reading it as a type. */
  public List<String> warnings(FieldType type, ZoneId zone) {
    String column = Texts.quote(label);
    List<String> warnings = new ArrayList<>();
    if (type == FIELD_TYPE_TEXT && hasMixedUnits) {
      warnings.add(
          "The column %s is text, since its amounts are not all in %s: %s."
              .formatted(column, unit, firstText));
    } else if (typedValues >= CONVINCING_VALUES && typedValues > sampledTexts) {
      warnings.add("The column %s is text, since %s.".formatted(column, firstText));
    } else if (hasClock) {
      warnings.add(
          "The column %s has times of day, which are text and do not sort by the clock."
              .formatted(column));
    }
    if (type == FIELD_TYPE_BOOLEAN && !Set.of("", "true").contains(wordForTrue)) {
      warnings.add(
          "In the column %s, %s was read as true.".formatted(column, Texts.quote(wordForTrue)));
    }
    if (hasNumbers() && hasBrackets) {
      warnings.add(
          "In the column %s, numbers in brackets were read as negative.".formatted(column));
    }
    if (hasTimes() && hasShortYear) {
      warnings.add(
          "The column %s has years of two digits, which were read as 1950 to 2049."
              .formatted(column));
    }
    if (type == FIELD_TYPE_DATETIME && lacksZone) {
      warnings.add(
          "The column %s has times with no zone, which were read as %s. The option time_zone (--time-zone) sets another."
              .formatted(column, zone.equals(ZoneOffset.UTC) ? "UTC" : zone));
    }
    return warnings;
  }
}

package dev.boardwire.server.content.written;

import static java.util.stream.Collectors.toSet;

import com.google.common.base.Suppliers;
import java.util.Currency;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A number as it is written, apart from the currency or the percent sign that stands beside it.
 *
 * @param number the text without the unit. It may be no number at all
 * @param unit empty if there is none
 */
public record Amount(String number, String unit) {
  private static final int MAX_LENGTH = 100;
  private static final String UNIT = "([^0-9\\h\\-+−().,][^0-9\\h\\-+−(),]{0,7})";
  private static final Pattern UNIT_FIRST =
      Pattern.compile("([-+−(]?)\\h*" + UNIT + "(\\h*)([-+−(0-9.,].*)");
  private static final Pattern UNIT_LAST = Pattern.compile("(.*[0-9)\\-])\\h*" + UNIT + "([-)]?)");
  private static final Pattern SIGN = Pattern.compile("%|[A-Z]{0,3}\\p{Sc}");

  /** The codes of the currencies, and what their countries write for them. */
  private static final Supplier<Set<String>> CURRENCIES = Suppliers.memoize(Amount::currencies);

  private static Set<String> currencies() {
    Set<String> countries = Set.of(Locale.getISOCountries());
    Stream<String> symbols =
        Stream.of(Locale.getAvailableLocales())
            .filter(locale -> countries.contains(locale.getCountry()) && Languages.isKnown(locale))
            .flatMap(
                locale ->
                    Stream.ofNullable(Currency.getInstance(locale))
                        .map(currency -> currency.getSymbol(locale)));
    // One Latin letter is more often part of a code.
    return Stream.concat(
            Currency.getAvailableCurrencies().stream().map(Currency::getCurrencyCode), symbols)
        .filter(symbol -> !symbol.matches("[A-Za-z]\\.?"))
        .collect(toSet());
  }

  public static boolean isKnownUnit(String unit) {
    return SIGN.matcher(unit).matches() || CURRENCIES.get().contains(unit);
  }

  public static Amount of(String text) {
    return of(text, "");
  }

  /** Takes a text apart, in which one more unit counts beside the known ones. */
  public static Amount of(String text, String ownUnit) {
    if (text.isEmpty() || text.length() > MAX_LENGTH || isBare(text)) {
      return new Amount(text, "");
    }
    Predicate<String> isUnit = unit -> unit.equals(ownUnit) || isKnownUnit(unit);
    Matcher first = UNIT_FIRST.matcher(text);
    // Letters that run into a whole number make a code, such as PHP7 or CAD-12.
    if (first.matches()
        && (SIGN.matcher(first.group(2)).matches()
            || !first.group(3).isEmpty()
            || first.group(4).matches(".*[.,].*"))
        && isUnit.test(first.group(2))) {
      return withUnit(first.group(1) + first.group(4), first.group(2));
    }
    Matcher last = UNIT_LAST.matcher(text);
    return last.matches() && isUnit.test(last.group(2))
        ? withUnit(last.group(1) + last.group(3), last.group(2))
        : new Amount(text, "");
  }

  /** Nearly every number in a large file is. */
  private static boolean isBare(String text) {
    char start = text.charAt(text.length() > 1 && text.charAt(0) == '-' ? 1 : 0);
    char end = text.charAt(text.length() - 1);
    return start >= '0' && start <= '9' && end >= '0' && end <= '9';
  }

  /** Returns the number as the API writes it, or null if it is none with that decimal mark. */
  public @Nullable String read(char decimalMark) {
    return NumberParser.read(number, decimalMark);
  }

  /** Tells whether it is a number with either mark, and no code such as 007. */
  public boolean isNumber() {
    return (read('.') != null || read(',') != null) && !isCode();
  }

  public boolean isCode() {
    return unit.isEmpty() && NumberParser.isCode(number);
  }

  /** The accounting format writes zero as a dash. */
  private static Amount withUnit(String number, String unit) {
    return new Amount(number.equals("-") ? "0" : number, unit);
  }
}

package dev.boardwire.server.content.written;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.text.NumberFormat;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.FormatStyle;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Reads the numbers, amounts and times that Java's own formatters have written. */
class WrittenFormsTest {

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"en-US|.", "de-DE|,", "fr-FR|,", "de-CH|.", "sv-SE|,"})
  void numbersThatALocaleHasFormattedKeepTheirValue(String locale, char decimalMark) {
    Random random = new Random(1);
    NumberFormat format = NumberFormat.getInstance(Locale.forLanguageTag(locale));
    for (int count = 0; count < 500; count++) {
      BigDecimal number = BigDecimal.valueOf(random.nextLong() >> random.nextInt(64), 2);
      String text = format.format(number);

      assertThat(new BigDecimal(NumberParser.read(text, decimalMark)))
          .as(text)
          .isEqualByComparingTo(number);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"1,23", "1,2345", "1.2.3", "12abc", "-"})
  void textThatIsNoNumberWithAPointIsNotReadAsOne(String text) {
    assertThat(NumberParser.read(text, '.')).isNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "en-US|.|$",
        "de-DE|,|€",
        "fr-FR|,|€",
        "en-GB|.|£",
        "sv-SE|,|kr",
        "pl-PL|,|zł",
        "pt-BR|,|R$",
        "nl-NL|,|€",
        "cs-CZ|,|Kč",
        "de-CH|.|CHF",
        "en-IN|.|₹"
      })
  void amountsThatALocaleHasFormattedKeepTheirValueAndUnit(
      String locale, char decimalMark, String unit) {
    Random random = new Random(2);
    NumberFormat format = NumberFormat.getCurrencyInstance(Locale.forLanguageTag(locale));
    for (int count = 0; count < 300; count++) {
      BigDecimal number = BigDecimal.valueOf(random.nextInt() >> random.nextInt(32), 2);
      String text = format.format(number);
      Amount amount = Amount.of(text);
      assertThat(amount.unit()).as(text).isEqualTo(unit);
      assertThat(amount.read(decimalMark)).as(text).isEqualTo(number.toPlainString());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"PHP7", "CAD-12", "A4", "5 kg", "12 apples", "$", "5%%"})
  void codesAndOtherUnitsAreNoAmounts(String text) {
    assertThat(Amount.of(text).isNumber()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "en-US", "en-GB", "de", "fr", "es", "pt-BR", "it", "nl", "sv", "da", "pl", "cs", "hu", "tr",
        "ru", "ja", "ko", "zh"
      })
  void daysThatALocaleHasFormattedKeepTheirValue(String locale) {
    Random random = new Random(3);
    for (FormatStyle style : List.of(FormatStyle.MEDIUM, FormatStyle.LONG)) {
      DateTimeFormatter format =
          DateTimeFormatter.ofLocalizedDate(style).withLocale(Locale.forLanguageTag(locale));
      for (int count = 0; count < 100; count++) {
        LocalDate day = LocalDate.ofEpochDay(random.nextInt(25_000));
        String text = format.format(day);
        assertThat(Optional.ofNullable(ParsedTime.read(text)).map(time -> time.day(true)))
            .as(text)
            .contains(day);
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
Tue Jun 07 2022 09:15:00 GMT+0200 (Central European Summer Time)|2022-06-07T07:15:00Z
Tue, 7 Jun 2022 09:15:00 +0200|2022-06-07T07:15:00Z
Tue Jun 07 09:15:00 UTC 2022|2022-06-07T09:15:00Z
June 7, 2022 9:15 PM (GMT+1)|2022-06-07T20:15:00Z
07/juin/22 12:05 AM|2022-06-07T00:05:00Z
7 de junio de 2022, 9:15|2022-06-07T09:15:00Z
7. Juni 2022 um 09:15|2022-06-07T09:15:00Z
2022.06.07. 9:15|2022-06-07T09:15:00Z
2022年6月7日 9:15|2022-06-07T09:15:00Z
2022-06-07 09:15:00.25+05:30|2022-06-07T03:45:00.250Z
2022-06-07T09:15[Asia/Tokyo]|2022-06-07T00:15:00Z
""")
  void timesOfOtherProgramsAreRead(String text, Instant expected) {
    ParsedTime time = ParsedTime.read(text);
    assertThat(time.toInstant(time.day(true), ZoneOffset.UTC)).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1.2.10",
        "10.0.0.1",
        "June 2022",
        "2022-06-07 09:15 IST",
        "2022-06-07 25:00",
        "7 Smarch 2022"
      })
  void whatIsNoTimeOrIsInDoubtIsNotReadAsOne(String text) {
    assertThat(ParsedTime.read(text)).isNull();
  }
}

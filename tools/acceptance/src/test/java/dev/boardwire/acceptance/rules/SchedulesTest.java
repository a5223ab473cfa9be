package dev.boardwire.acceptance.rules;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.Schedule;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SchedulesTest extends RuleFixture {
  @CanIgnoreReturnValue
  private Schedule schedule(String title, String settings) {
    return admin
        .schedules()
        .create(
            parse(Schedule.newBuilder(), settings)
                .mergeCard(
                    CardPattern.newBuilder().setLaneId(ids.get("Todo")).setTitle(title).build())
                .build());
  }

  private LocalDate today() {
    return LocalDate.ofInstant(server.clock().instant(), ZoneOffset.UTC);
  }

  /** The tests then know on which side of 09:00 they are. */
  @BeforeEach
  void goToNoon() {
    pass(
        Duration.between(
            server.clock().instant(), today().plusDays(1).atTime(12, 0).toInstant(ZoneOffset.UTC)));
  }

  @Test
  void eachOccurrenceMakesOneCardOfThePatternOnTwoNodes() {
    server.addNode();
    rule("created: true", "comment: '{{title}}'");
    LocalDate first = today().plusDays(1);
    Schedule schedule =
        schedule(
            "Report {{date}}",
            "cron: '0 9 * * *' card {description: 'Due {{date+2d}}' due: 'today+2d' label_ids: $Hot assignees: $Editor values {key: 'amount' value {text: '7'}} checklists {name: 'Steps' items: ['One', 'Two']}}");
    long before = board.revision();
    IntStream.range(0, 5).forEach(day -> pass(Duration.ofDays(1)));
    assertThat(board.titlesIn("Todo"))
        .isEqualTo(IntStream.range(0, 5).mapToObj(day -> "Report " + first.plusDays(day)).toList());
    Card card = board.content().cards(ids.get("Todo")).get(0);
    assertThat(card)
        .extracting(
            Card::getDescription,
            each -> each.getDue().getDate(),
            Card::getLabelIdsList,
            Card::getAssigneeIdsList,
            each -> each.getValuesOrThrow("amount").getInteger(),
            each -> each.getBadges().getCheckItems())
        .containsExactly(
            "Due " + first.plusDays(2),
            first.plusDays(2).toString(),
            List.of(ids.get("Hot")),
            List.of(editor.id()),
            7L,
            2);
    assertThat(commentsOn(card)).containsExactly(card.getTitle());
    assertThat(board.changesAfter(before).get(0).getEvents(0).getScheduleId())
        .isEqualTo(schedule.getId());
  }

  @Test
  void downtimeIsMadeUpForAsTheScheduleSays() {
    schedule("Latest {{date}}", "cron: '0 9 * * *'");
    schedule("All {{date}}", "cron: '0 9 * * *' catch_up: CATCH_UP_ALL");
    schedule("None {{date}}", "cron: '0 9 * * *' catch_up: CATCH_UP_NONE");
    pass(Duration.ofDays(3));
    assertThat(board.titlesIn("Todo"))
        .containsExactlyInAnyOrder(
            "Latest " + today(),
            "All " + today(),
            "All " + today().minusDays(1),
            "All " + today().minusDays(2));
  }

  @Test
  void scheduleSkipsWhileItsCardIsOpenAndMakesNothingUpAfterAPause() {
    Schedule schedule = schedule("Daily", "cron: '0 9 * * *' skip_while_unfinished: true");
    pass(Duration.ofDays(1));
    pass(Duration.ofDays(1));
    assertThat(board.titlesIn("Todo")).hasSize(1);
    move(board.content().cards(ids.get("Todo")).get(0), "Done");
    admin.schedules().update(schedule.toBuilder().setPaused(true).build(), "paused");
    pass(Duration.ofDays(2));
    admin.schedules().update(schedule, "paused");
    pass(Duration.ofHours(1));
    assertThat(board.titlesIn("Todo")).isEmpty();
    pass(Duration.ofDays(1));
    assertThat(board.titlesIn("Todo")).hasSize(1);
  }

  @Test
  void periodCountsFromWhenTheLastCardWasDoneAndStopsIfThatIsOpenedAgain() {
    schedule("Water", "after_done {seconds: 86400}");
    pass(Duration.ofDays(5));
    assertThat(board.titlesIn("Todo")).hasSize(1);
    Card card = board.content().cards(ids.get("Todo")).get(0);
    move(card, "Done");
    pass(Duration.ofHours(20));
    move(card, "Doing");
    pass(Duration.ofHours(20));
    move(card, "Done");
    pass(Duration.ofHours(20));
    assertThat(board.titlesIn("Todo")).isEmpty();
    pass(Duration.ofHours(5));
    pass(Duration.ofDays(5));
    assertThat(board.titlesIn("Todo")).hasSize(1);
  }

  @Test
  void occurrenceThatCannotActIsRecordedAndTriedAgain() {
    limit("Todo", 1);
    Card blocking = add("Full");
    Schedule schedule = schedule("Daily", "cron: '0 9 * * *'");
    pass(Duration.ofDays(1));
    assertThat(admin.schedules().get(schedule.getId()).getLastFailure().getReason())
        .isEqualTo(ERROR_REASON_LANE_FULL);
    move(blocking, "Doing");
    pass(Duration.ofMinutes(6));
    assertThat(board.titlesIn("Todo")).containsExactly("Daily");
  }

  @Test
  void skippedLocalTimeIsShiftedAndARepeatedOneFiresTheFirstTime() {
    String id = schedule("Night", "cron: '30 2 * * *' time_zone: 'Europe/Berlin'").getId();
    assertThat(admin.schedules().preview(id, Instant.parse("2027-03-27T00:00:00Z"), 3))
        .map(Instant::toString)
        .containsExactly("2027-03-27T01:30:00Z", "2027-03-28T01:30:00Z", "2027-03-29T00:30:00Z");
    assertThat(admin.schedules().preview(id, Instant.parse("2027-10-30T12:00:00Z"), 2))
        .map(Instant::toString)
        .containsExactly("2027-10-31T00:30:00Z", "2027-11-01T01:30:00Z");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "cron: '61 * * * *' | schedule.cron",
        "cron: '* * * *' | five fields",
        "cron: '0 0 30 2 *' | never comes",
        "cron: '0 9-17/ * * *' | not complete",
        "cron: '*/0 * * * *' | schedule.cron",
        "cron: '0 9 * * FUN' | schedule.cron",
        "cron: '0 9 1- * *' | schedule.cron",
        "cron: '@daily' time_zone: 'Mars/Olympus' | time_zone",
        "cron: '@daily' after_done {seconds: 60} | not both",
        "cron: '@daily' card {description: '{{title}}'} | description",
        "cron: '@daily' card {due: 'soon'} | card.due"
      })
  void badScheduleIsRefusedByName(String settings, String words) {
    assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> schedule("Bad", settings)))
        .hasMessageContaining(words);
  }
}

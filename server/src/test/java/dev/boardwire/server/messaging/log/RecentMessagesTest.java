package dev.boardwire.server.messaging.log;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Ticker;
import dev.boardwire.v1.StoredMessage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecentMessagesTest {
  private long nanos;
  private final RecentMessages recent =
      new RecentMessages(
          new Ticker() {
            @Override
            public long read() {
              return nanos;
            }
          });

  private static List<StoredMessage> group(long after, int count, String json) {
    return LongStream.rangeClosed(after + 1, after + count)
        .mapToObj(
            position -> StoredMessage.newBuilder().setPosition(position).setJson(json).build())
        .toList();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aPageIsTheLogsOwnAndNeverPassesOverAnotherNodesGroup(long seed) {
    Random random = new Random(seed);
    List<StoredMessage> log = new ArrayList<>();
    List<Integer> ends = new ArrayList<>(List.of(0));
    while (log.size() < 100) {
      String node = random.nextInt(6) == 0 ? "other" : "this";
      List<StoredMessage> group = group(log.size(), random.nextInt(5), node);
      recent.add("another workspace", group(log.size(), 2, "foreign"));
      if (node.equals("this")) {
        recent.add("workspace", group);
      }
      log.addAll(group);
      ends.add(log.size());
    }

    for (int after = 0; after < log.size(); after++) {
      Optional<MessageLog.MessagePage> longest = Optional.empty();
      for (int through = after + 1; through <= log.size(); through++) {
        List<StoredMessage> wanted = log.subList(after, through);
        if (ends.containsAll(List.of(after, through))
            && wanted.stream().allMatch(message -> message.getJson().equals("this"))) {
          longest = Optional.of(new MessageLog.MessagePage(wanted, through));
        }
        assertThat(recent.read("workspace", after, through)).isEqualTo(longest);
      }
    }
  }

  @Test
  void aGroupThatWouldOverfillAPageIsLeftForTheNext() {
    recent.add("many", group(0, RecentMessages.PAGE_MESSAGES, "{}"));
    recent.add("many", group(RecentMessages.PAGE_MESSAGES, 1, "{}"));
    recent.add("large", group(0, 1, "e".repeat(RecentMessages.PAGE_BYTES)));
    recent.add("large", group(1, 1, "e"));

    assertThat(
            recent
                .read("many", 0, RecentMessages.PAGE_MESSAGES + 1)
                .map(MessageLog.MessagePage::through))
        .contains((long) RecentMessages.PAGE_MESSAGES);
    assertThat(recent.read("large", 0, 2).map(MessageLog.MessagePage::through)).contains(1L);
    assertThat(recent.read("large", 1, 2).map(MessageLog.MessagePage::through)).contains(2L);
  }

  @Test
  void aGroupThatIsLargerThanAPageIsLeftToTheDatabase() {
    recent.add("many", group(0, RecentMessages.PAGE_MESSAGES + 1, "{}"));
    recent.add("large", group(0, 1, "e".repeat(RecentMessages.PAGE_BYTES + 1)));

    assertThat(recent.read("many", 0, RecentMessages.PAGE_MESSAGES + 1)).isEmpty();
    assertThat(recent.read("large", 0, 1)).isEmpty();
  }

  @Test
  void theOldestGroupsMakeRoomForTheNewest() {
    String json = "e".repeat(100_000);
    for (int after = 0; after < 100; after++) {
      recent.add("workspace", group(after, 1, json));
    }

    assertThat(recent.read("workspace", 50, 51)).isEmpty();
    assertThat(recent.read("workspace", 98, 100).map(MessageLog.MessagePage::through))
        .contains(100L);
  }

  @Test
  void aGroupIsForgottenBeforeTheDatabaseCouldHaveFailedOver() {
    recent.add("workspace", group(0, 1, "{}"));
    nanos += Duration.ofMillis(400).toNanos();
    assertThat(recent.read("workspace", 0, 1)).isPresent();

    nanos += Duration.ofMillis(100).toNanos();

    assertThat(recent.read("workspace", 0, 1)).isEmpty();
  }
}

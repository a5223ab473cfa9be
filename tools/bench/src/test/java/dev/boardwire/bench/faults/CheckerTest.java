package dev.boardwire.bench.faults;

import static dev.boardwire.v1.EventType.EVENT_TYPE_CREATED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_UPDATED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_ANSWERED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_EXPIRED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** The checker must pass a sound history, and fail each way of spoiling it. */
class CheckerTest {
  private final History history = new History();

  CheckerTest() {
    add(
        "lanes",
        event(EVENT_TYPE_CREATED).setResource(lane("limited", "Limited", 1)),
        event(EVENT_TYPE_CREATED).setResource(lane("approved", Work.APPROVED, 0)));
    add(
        "first",
        placed("one", "limited"),
        event(EVENT_TYPE_CREATED).setResource(session(SESSION_STATE_OPEN, "")));
    add("approval", ended(SESSION_STATE_ANSWERED, "approve"), placed("one", "approved"));
    add("second", placed("two", "limited"));
    history.created.addAll(List.of("one", "two"));
    history.stored.addAll(List.of("one", "two"));
    history.approved.put("one", "");
    history.observe("edits", "a board", "same", "same");
    history.deliveries.put("asked", new ArrayList<>(List.of("post", "post")));
    add("granted", membership(EVENT_TYPE_CREATED));
    add("shared", scheduled(60));
    add("removed", membership(EventType.EVENT_TYPE_DELETED));
    add("secret", scheduled(120));
    history.heardByGuests.put("guest", new ArrayList<>(history.log.subList(4, 7)));
    history.finishedCardIds.add("one");
    history.outcomes.add(new History.Outcome("asked", SESSION_STATE_ANSWERED, "approve"));
    history.published.put("producer", List.of("producer-1", "producer-2"));
    history.consumers.put(
        "JetStream", new ArrayList<>(List.of("producer-1", "other-1", "producer-2")));
    history.replicas.add(new History.Replica("a board", "same", "same"));
  }

  private static Event.Builder event(EventType type) {
    return Event.newBuilder().setType(type);
  }

  private static Resource.Builder lane(String id, String name, int limit) {
    return Resource.newBuilder()
        .setLane(
            Lane.newBuilder().setId(id).setName(name).setWipLimit(limit).setWipEnforced(limit > 0));
  }

  private static Resource.Builder session(SessionState state, String decision) {
    return Resource.newBuilder()
        .setSession(
            Session.newBuilder()
                .setId("asked")
                .setCardId("one")
                .setState(state)
                .setDecision(decision));
  }

  private static Event.Builder ended(SessionState state, String decision) {
    return event(EVENT_TYPE_UPDATED)
        .addChangedFields("state")
        .setResource(session(state, decision));
  }

  private static Event.Builder placed(String cardId, String laneId) {
    return event(EVENT_TYPE_UPDATED)
        .setResource(
            Resource.newBuilder().setCard(Card.newBuilder().setId(cardId).setLaneId(laneId)));
  }

  private static Event.Builder membership(EventType type) {
    return event(type)
        .setBoardId("board")
        .setResource(
            Resource.newBuilder().setMembership(Membership.newBuilder().setMemberId("guest")));
  }

  private static Event.Builder scheduled(long dueSecond) {
    Event.Builder event = event(EVENT_TYPE_CREATED).setBoardId("board").setScheduleId("schedule");
    event
        .getResourceBuilder()
        .getCardBuilder()
        .setId("at " + dueSecond)
        .getDueBuilder()
        .getTimeBuilder()
        .setSeconds(dueSecond);
    return event;
  }

  private List<Change> heard() {
    return history.heardByGuests.get("guest");
  }

  private void add(String requestId, Event.Builder... events) {
    Change.Builder change =
        Change.newBuilder().setRevision(history.log.size() + 1).setRequestId(requestId);
    Stream.of(events).forEach(change::addEvents);
    history.log.add(change.build());
    history.acknowledged.putIfAbsent(requestId, change.getRevision());
    history
        .watchers
        .computeIfAbsent("Watcher", name -> new ArrayList<>())
        .add(History.Seen.of(change.build()));
  }

  private List<History.Seen> seen() {
    return history.watchers.get("Watcher");
  }

  private List<String> received() {
    return history.consumers.get("JetStream");
  }

  @Test
  void soundHistoryPasses() {
    assertThat(Checker.violationsIn(history)).isEmpty();
  }

  private static DynamicTest spoiled(String how, Consumer<CheckerTest> spoil, String violation) {
    return dynamicTest(
        how,
        () -> {
          CheckerTest test = new CheckerTest();
          spoil.accept(test);
          assertThat(Checker.violationsIn(test.history))
              .anyMatch(found -> found.contains(violation));
        });
  }

  @TestFactory
  Stream<DynamicTest> spoiledHistoryFails() {
    return Stream.of(
        spoiled(
            "a write is lost from the log",
            test -> test.history.log.remove(3),
            "acknowledged at revision 4, and is in the log at []"),
        spoiled(
            "a write is lost from the tables",
            test -> test.history.stored.remove("two"),
            "stored 0 times"),
        spoiled("a write is applied twice", test -> test.add("second"), "in the log at [4, 9]"),
        spoiled("a card is stored twice", test -> test.history.stored.add("two"), "stored 2 times"),
        spoiled(
            "a refused write is applied",
            test -> test.history.refused.add("second"),
            "was refused"),
        spoiled(
            "the log is swapped", test -> Collections.swap(test.history.log, 2, 3), "do not rise"),
        spoiled("a watcher misses a change", test -> test.seen().remove(1), "Watcher got"),
        spoiled(
            "a watcher misses the last change", test -> test.seen().remove(7), "Watcher got null"),
        spoiled(
            "a watcher gets one twice",
            test -> test.seen().add(1, test.seen().get(1)),
            "Watcher got"),
        spoiled(
            "a watcher gets two swapped",
            test -> Collections.swap(test.seen(), 1, 2),
            "Watcher got"),
        spoiled(
            "a message is lost",
            test -> test.received().remove(0),
            "got producer-2 in place of producer-1"),
        spoiled(
            "a message is repeated",
            test -> test.received().add("producer-2"),
            "got producer-2 in place of null"),
        spoiled(
            "messages are swapped",
            test -> Collections.swap(test.received(), 0, 2),
            "got producer-2 in place of producer-1"),
        spoiled(
            "a replica differs",
            test -> test.history.replicas.add(new History.Replica("it", "old", "new")),
            "differs from a fresh read"),
        spoiled(
            "a session ends twice",
            test -> test.add("late", ended(SESSION_STATE_EXPIRED, "")),
            "has 2 outcomes"),
        spoiled("a session never ends", test -> test.history.log.remove(2), "has 0 outcomes"),
        spoiled(
            "a client hears another outcome",
            test ->
                test.history.outcomes.add(
                    new History.Outcome("asked", SESSION_STATE_ANSWERED, "reject")),
            "was told of"),
        spoiled(
            "a card skips its gate",
            test -> test.add("skip", placed("two", "approved")),
            "unapproved"),
        spoiled("nobody sent the approval", test -> test.history.approved.clear(), "unapproved"),
        spoiled(
            "an approved card stays", test -> test.history.approved.put("two", ""), "did not move"),
        spoiled(
            "something else is approved",
            test -> test.history.approved.put("one", "Pay 40"),
            "is not what was approved at revision 3"),
        spoiled(
            "an approved card is edited",
            test -> {
              Event.Builder edit = placed("one", "approved");
              edit.getResourceBuilder().getCardBuilder().setDescription("Pay 400");
              test.add("edit", edit);
            },
            "is not what was approved at revision 9"),
        spoiled(
            "a result differs from the model",
            test -> test.history.observe("undo", "a card", 1, 2),
            "the model has 1, and the server 2"),
        spoiled(
            "a repeated post has a new id",
            test -> test.history.deliveries.get("asked").add("other"),
            "under the ids"),
        spoiled(
            "an occurrence makes two cards",
            test -> test.add("again", scheduled(120)),
            "0 s apart"),
        spoiled(
            "an occurrence makes none", test -> test.add("late", scheduled(240)), "120 s apart"),
        spoiled(
            "a removed guest hears on",
            test -> test.heard().add(test.history.log.get(7)),
            "at revision 8, without access"),
        spoiled(
            "a guest hears of another workspace's table",
            test ->
                test.heard()
                    .add(
                        Change.newBuilder()
                            .setRevision(1)
                            .addEvents(event(EVENT_TYPE_CREATED).setTableId("foreign"))
                            .build()),
            "heard of foreign"),
        spoiled(
            "a lane is overfilled",
            test -> test.add("third", placed("three", "limited")),
            "over its WIP limit"),
        spoiled(
            "two workers finish one card",
            test -> test.history.finishedCardIds.add("one"),
            "2 times"));
  }
}

package dev.boardwire.server.gates;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Gate;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * What a gate shows of a card, which is what an approval is of: its title, description, checklists
 * and attachments.
 *
 * @param digest changes with any of those, and with the gate or those whom it asks
 */
record Showing(String message, String digest) {
  private static final int MOST_BYTES = 64 * Limits.KIBIBYTE;
  private static final int LINE_CHARACTERS = 500;

  /** Returns the start of the digests that are made under a gate as it is now. */
  static String markOf(Gate gate) {
    return Hashing.sha256().hashBytes(gate.toByteArray()).toString().substring(0, 16);
  }

  static Showing of(Reading reading, Gate gate, Card card) {
    Hasher digest = Hashing.sha256().newHasher();
    StringBuilder message =
        new StringBuilder(gate.getQuestion())
            .append("\n\n#")
            .append(card.getNumber())
            .append(' ')
            .append(card.getTitle());
    Consumer<String> count = text -> digest.putInt(text.length()).putUnencodedChars(text);
    count.accept(card.getTitle());
    count.accept(card.getDescription());
    count.accept(
        gate.getAsksAssignees() ? String.join(" ", new TreeSet<>(card.getAssigneeIdsList())) : "");
    if (!card.getDescription().isBlank()) {
      message.append("\n\n").append(card.getDescription().strip());
    }
    BiConsumer<String, String> add =
        (line, hash) -> {
          count.accept(hash);
          if (message.length() <= MOST_BYTES) {
            message.append(line);
          }
        };
    if (card.getBadges().getCheckItems() > 0) {
      addCheckItems(reading, card, add);
    }
    if (card.getBadges().getAttachments() > 0) {
      addAttachments(reading, card, add);
    }
    String shown = Texts.cutToBytes(message.toString(), MOST_BYTES);
    return new Showing(
        shown.length() == message.length()
            ? shown
            : shown + "…\n\n(The card has more than is shown here.)",
        markOf(gate) + digest.hash().toString().substring(0, 32));
  }

  private static void addCheckItems(Reading reading, Card card, BiConsumer<String, String> add) {
    String checklistId = "";
    for (var item :
        reading
            .sql()
            .select(
                CHECKLISTS.ID,
                start(CHECKLISTS.NAME),
                CHECK_ITEMS.DONE,
                start(CHECK_ITEMS.TEXT),
                hashOf(CHECKLISTS.NAME, CHECK_ITEMS.TEXT, CHECK_ITEMS.DONE))
            .from(CHECKLISTS)
            .join(CHECK_ITEMS)
            .on(
                CHECK_ITEMS.WORKSPACE_ID.eq(CHECKLISTS.WORKSPACE_ID),
                CHECK_ITEMS.CHECKLIST_ID.eq(CHECKLISTS.ID))
            .where(
                CHECKLISTS.WORKSPACE_ID.eq(reading.workspaceId()),
                CHECKLISTS.CARD_ID.eq(card.getId()),
                CHECKLISTS.DELETE_TIME.isNull(),
                CHECK_ITEMS.DELETE_TIME.isNull())
            .orderBy(CHECKLISTS.RANK, CHECK_ITEMS.RANK)
            .fetch()) {
      String heading = item.value1().equals(checklistId) ? "" : "\n\n" + line(item.value2());
      add.accept(
          heading + (item.value3() ? "\n[x] " : "\n[ ] ") + line(item.value4()), item.value5());
      checklistId = item.value1();
    }
  }

  private static void addAttachments(Reading reading, Card card, BiConsumer<String, String> add) {
    add.accept("\n\nAttached", "");
    for (var link :
        reading
            .sql()
            .select(
                start(ATTACHMENTS.NAME),
                start(ATTACHMENTS.URL),
                hashOf(ATTACHMENTS.NAME, ATTACHMENTS.URL))
            .from(ATTACHMENTS)
            .where(
                ATTACHMENTS.WORKSPACE_ID.eq(reading.workspaceId()),
                ATTACHMENTS.CARD_ID.eq(card.getId()),
                ATTACHMENTS.DELETE_TIME.isNull())
            .orderBy(ATTACHMENTS.ID)
            .fetch()) {
      add.accept(
          "\n"
              + (link.value1().equals(link.value2()) ? "" : line(link.value1()) + ": ")
              + line(link.value2()),
          link.value3());
    }
  }

  private static Field<String> start(Field<String> text) {
    return DSL.left(text, LINE_CHARACTERS + 1);
  }

  private static String line(String start) {
    return Texts.line(start, LINE_CHARACTERS);
  }

  /** Worked out in the database, so that long values need not be fetched. */
  private static Field<String> hashOf(Field<?>... values) {
    return DSL.field(
        "encode(sha256(convert_to(row({0})::text, 'UTF8')), 'hex')",
        String.class, DSL.list(values));
  }
}

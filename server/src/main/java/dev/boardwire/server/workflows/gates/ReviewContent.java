package dev.boardwire.server.workflows.gates;

import static java.util.stream.Collectors.joining;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.boards.search.SearchIndex;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.storage.v1.ShownCard;
import dev.boardwire.storage.v1.ShownChecklist;
import dev.boardwire.storage.v1.ShownField;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.SessionFile;
import dev.boardwire.v1.Specialism;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What a gate shows of a card: its title, description, specialism, fields, checklists and
 * attachments.
 *
 * @param card as the reply page shows it
 * @param message the same as text, for the session and its channels
 * @param problem why nobody can be asked about it, or the empty string
 */
record ReviewContent(ShownCard card, List<SessionFile> files, String message, String problem) {
  /**
   * The most that a session holds of a card, so that one change can log the card, the question that
   * it withdraws and the one that it asks.
   */
  private static final int MAX_SESSION_BYTES = 512 * Limits.KIBIBYTE;

  /** The most that the page shows, at a gate that protects no lane. */
  private static final int MAX_PAGE_BYTES = 4 * Limits.MEBIBYTE;

  static ReviewContent of(ReadContext context, Gate gate, Card card, CardRecords records) {
    Board board = context.get(BoardStores.BOARD, card.getBoardId());
    ShownCard.Builder shown =
        ShownCard.newBuilder()
            .setQuestion(gate.getQuestion())
            .setBoardName(board.getName())
            .setNumber(card.getNumber())
            .setTitle(card.getTitle());
    Map<FieldDefinition, FieldValue> values = new LinkedHashMap<>();
    if (card.getRecordId().isEmpty()) {
      shown.setDescription(card.getDescription().stripTrailing());
    } else {
      values.putAll(records.shownValuesOf(context, card));
      // A reviewer sees what they may edit, whether or not the card shows it.
      records
          .coveredValuesOf(context, card)
          .forEach(
              (field, value) -> {
                if (values.containsKey(field)
                    || FieldValues.itemsOf(value).isEmpty()
                    || FieldValues.toText(value).equals(card.getTitle())) {
                  return;
                }
                // A custom field with the same key is the one that is editable.
                if (gate.getEditableFieldKeysList().contains(field.getKey())
                    && board.getFieldsList().stream()
                        .noneMatch(own -> own.getKey().equals(field.getKey()))) {
                  values.put(field, value);
                } else {
                  shown.addTableFields(toShown(context, gate, field, value));
                }
              });
    }
    values.forEach((field, value) -> shown.addFields(toShown(context, gate, field, value)));
    board.getFieldsList().stream()
        .filter(field -> card.containsValues(field.getKey()))
        .forEach(
            field ->
                shown.addFields(
                    toShown(context, gate, field, card.getValuesOrThrow(field.getKey()))));
    Specialism specialism = card.getSpecialism();
    Stream.of(specialism.getUrl(), specialism.getAssetVersion(), SearchIndex.textOf(specialism))
        .filter(text -> !text.isBlank())
        .forEach(text -> shown.addSpecialismTexts(text.strip()));
    if (card.getAttempts() > 0) {
      shown.setFailures(
          "Failed attempts: %d. Last error: %s"
              .formatted(card.getAttempts(), Texts.line(card.getLastError())));
    }
    gate.getRoutesList().stream()
        .filter(route -> route.hasDecision() || route.getAnswered())
        .forEach(
            route ->
                shown
                    .addRoutesBuilder()
                    .setDecision(route.getDecision())
                    .setLaneName(context.get(BoardStores.LANE, route.getLaneId()).getName()));
    List<SessionFile> files = new ArrayList<>();
    boolean isWhole =
        (card.getBadges().getCheckItems() == 0
                || CardContents.addChecklists(context, card, shown, MAX_PAGE_BYTES))
            && (card.getBadges().getAttachments() == 0
                || CardContents.addAttachments(context, card, shown, files, MAX_PAGE_BYTES));
    return fitted(gate, shown.build(), files, isWhole);
  }

  private static ShownField toShown(
      ReadContext context, Gate gate, FieldDefinition field, FieldValue value) {
    return ShownField.newBuilder()
        .setKey(field.getKey())
        .setLabel(field.getLabel())
        .setText(FieldValues.toWords(context, field, value))
        .setIsFree(gate.getFreeFieldKeysList().contains(field.getKey()))
        .build();
  }

  /**
   * A gate that protects a lane must show everything in the session too, for programs that review.
   */
  private static ReviewContent fitted(
      Gate gate, ShownCard card, List<SessionFile> files, boolean isWhole) {
    int fileBytes = files.stream().mapToInt(SessionFile::getSerializedSize).sum();
    if (fileBytes > MAX_SESSION_BYTES / 2) {
      return new ReviewContent(card, files, "", "the card has too many files to show. Remove some");
    }
    String whole = textOf(card, files);
    String message = Texts.cutToBytes(whole, MAX_SESSION_BYTES - fileBytes);
    boolean isCut = message.length() < whole.length();
    boolean protects = gate.getProtectedLaneIdsCount() > 0;
    boolean isTooLarge =
        !isWhole || card.getSerializedSize() > MAX_PAGE_BYTES || (protects && isCut);
    return new ReviewContent(
        card,
        files,
        isCut ? message + "…\n\n(The rest is on the reply page.)" : message,
        isTooLarge
            ? "the card has over %s, which cannot all be shown. Shorten it"
                .formatted(protects ? "512 KiB" : "4 MiB")
            : "");
  }

  private static String textOf(ShownCard card, List<SessionFile> files) {
    List<String> paragraphs =
        new ArrayList<>(
            List.of(
                card.getQuestion(),
                "#" + card.getNumber() + " " + card.getTitle(),
                card.getDescription().strip()));
    paragraphs.addAll(card.getSpecialismTextsList());
    paragraphs.add(
        card.getFieldsList().stream()
            .map(
                field ->
                    Texts.line(field.getLabel())
                        + (field.getIsFree() ? " (can change later): " : ": ")
                        + Texts.line(field.getText()))
            .collect(joining("\n")));
    for (ShownChecklist checklist : card.getChecklistsList()) {
      paragraphs.add(
          Texts.line(checklist.getName())
              + checklist.getItemsList().stream()
                  .map(item -> (item.getDone() ? "\n[x] " : "\n[ ] ") + Texts.line(item.getText()))
                  .collect(joining()));
    }
    String attached =
        Stream.concat(
                card.getLinksList().stream()
                    .map(
                        link ->
                            (link.getName().equals(link.getAddress()) ? "" : link.getName() + ": ")
                                + link.getAddress()),
                files.stream()
                    .map(file -> file.getName() + " (" + Texts.ofBytes(file.getSizeBytes()) + ")"))
            .map(line -> "\n" + Texts.line(line))
            .collect(joining());
    paragraphs.add(attached.isEmpty() ? "" : "Attached" + attached);
    paragraphs.add(card.getFailures());
    return paragraphs.stream().filter(paragraph -> !paragraph.isEmpty()).collect(joining("\n\n"));
  }
}

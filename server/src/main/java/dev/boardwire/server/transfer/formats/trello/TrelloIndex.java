package dev.boardwire.server.transfer.formats.trello;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.io.JsonFile;
import dev.boardwire.server.transfer.io.NullAsEmpty;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * What a first pass over a Trello export finds: its small parts whole, and of the large ones only
 * what it takes to order and count them. The pass reads to the end, so a damaged file is refused
 * before anything is stored.
 */
final class TrelloIndex {
  /** A card, without its content. The fields that are not final are worked out afterwards. */
  static final class CardOutline {
    final String id = Ids.next();
    final String listId;
    final double position;
    final boolean archived;
    final List<String> labelKeys;
    final String owner;
    final int commentsInTrello;
    int number;
    long rank;
    int checkItems;
    int checkItemsDone;
    int comments;

    CardOutline(TrelloJson.TrelloCard card, List<String> labelKeys) {
      listId = NullAsEmpty.text(card.idList());
      position = TrelloJson.position(card.pos());
      archived = NullAsEmpty.isSet(card.closed());
      this.labelKeys = labelKeys;
      owner = "Card " + Texts.quote(NullAsEmpty.text(card.name()));
      commentsInTrello =
          card.badges() == null ? 0 : Objects.requireNonNullElse(card.badges().comments(), 0);
      number = Objects.requireNonNullElse(card.idShort(), 0);
    }
  }

  /** A checklist, without its items. */
  static final class ChecklistOutline {
    final double position;
    String cardId;
    long rank;

    ChecklistOutline(String cardId, double position) {
      this.cardId = cardId;
      this.position = position;
    }
  }

  /** Memory for what is kept between passes, reckoned generously. */
  private static final long MAX_KEPT_BYTES = 160L * Limits.MEBIBYTE;

  private static final int BYTES_PER_THING = 500;

  final List<TrelloJson.TrelloLane> lanes = new ArrayList<>();
  final Map<String, TrelloJson.TrelloLabel> labels = new LinkedHashMap<>();
  final Map<String, String> memberNames = new HashMap<>();
  final Set<String> boardMemberIds = new LinkedHashSet<>();
  final List<TrelloJson.CustomField> customFields = new ArrayList<>();

  /** The cards, in the order of the file. */
  final List<CardOutline> cards = new ArrayList<>();

  final Map<String, CardOutline> cardsById = new HashMap<>();

  /** The checklists of the top-level list, in the order of the file. */
  final List<ChecklistOutline> checklists = new ArrayList<>();

  final Set<String> checklistIds = new HashSet<>();
  final Set<String> doneItemIds = new HashSet<>();

  String name = "";
  String description = "";
  boolean archived;
  TrelloJson.TrelloPreferences preferences = new TrelloJson.TrelloPreferences(null, null, null);

  private final Map<String, String> labelNamesByColor = new LinkedHashMap<>();
  private final Map<String, String> cardIdsByChecklist = new HashMap<>();
  private final Map<ChecklistOutline, String> cardlessChecklists = new HashMap<>();
  private final Set<String> members = new HashSet<>();
  private final Set<String> takenNames = new HashSet<>();
  private long keptBytes;
  private int things;

  private TrelloIndex() {}

  static TrelloIndex of(JsonFile file) {
    TrelloIndex trelloIndex = new TrelloIndex();
    file.read(trelloIndex::take);
    if (!trelloIndex.members.contains("lists") || !trelloIndex.members.contains("cards")) {
      throw file.notExpected(
          "it has no \"lists\" and \"cards\". In Trello, export a board as JSON");
    }
    if (!trelloIndex.cards.isEmpty()
        && trelloIndex.cards.stream().allMatch(card -> card.listId.isEmpty())) {
      throw file.notExpected("none of its cards has the \"idList\" that Trello writes");
    }
    trelloIndex.cardlessChecklists.forEach(
        (checklist, id) -> checklist.cardId = trelloIndex.cardIdsByChecklist.getOrDefault(id, ""));
    if (!trelloIndex.members.contains("labels")) {
      trelloIndex.labelNamesByColor.forEach(
          (color, name) -> {
            if (!name.isBlank()
                && trelloIndex.labels.values().stream()
                    .noneMatch(label -> color.equals(label.color()))) {
              trelloIndex.addLabel(new TrelloJson.TrelloLabel(null, name, color));
            }
          });
    }
    return trelloIndex;
  }

  private void take(String member, JsonFile.Value value) {
    switch (member) {
      case "name" -> name = value.as(String.class).orElse("");
      case "desc" -> description = value.as(String.class).orElse("");
      case "closed" -> archived = value.as(Boolean.class).orElse(false);
      case "prefs" ->
          preferences = value.as(TrelloJson.TrelloPreferences.class).orElse(preferences);
      case "labelNames" ->
          value
              .as(TrelloJson.LabelNames.class)
              .ifPresent(names -> labelNamesByColor.putAll(names.byColor()));
      case "lists" -> value.forEach(TrelloJson.TrelloLane.class, this::addLane);
      case "labels" ->
          value.forEach(TrelloJson.TrelloLabel.class, label -> labels.put(addLabel(label), label));
      case "members" -> value.forEach(TrelloJson.TrelloMember.class, this::addBoardMember);
      case "customFields" -> value.forEach(TrelloJson.CustomField.class, this::addCustomField);
      case "cards" -> value.forEach(TrelloJson.TrelloCard.class, this::addCard);
      case "checklists" -> value.forEach(TrelloJson.TrelloChecklist.class, this::addChecklist);
      case "actions" -> value.forEach(TrelloJson.Action.class, this::addAction);
      default -> {
        return;
      }
    }
    if (!members.add(member)) {
      throw Refusal.badFile("The file has \"" + member + "\" twice");
    }
  }

  private void addCustomField(TrelloJson.CustomField field) {
    keep(field.toString());
    customFields.add(field);
  }

  private void addLane(TrelloJson.TrelloLane lane) {
    keep(lane.toString());
    lanes.add(lane);
  }

  /** Returns the key that cards know it by. Labels of old had no id, only a colour and a name. */
  @CanIgnoreReturnValue
  private String addLabel(TrelloJson.TrelloLabel label) {
    String key = label.id() != null ? label.id() : label.color() + " " + label.name();
    if (labels.putIfAbsent(key, label) == null) {
      keep(label.toString());
    }
    return key;
  }

  private void addBoardMember(TrelloJson.TrelloMember member) {
    addMember(member);
    if (member.id() != null) {
      boardMemberIds.add(member.id());
    }
  }

  private void addMember(TrelloJson.TrelloMember member) {
    if (member.id() != null && !memberNames.containsKey(member.id())) {
      String name = nameOf(member);
      // Two people of one name must still be matched one by one.
      if (!name.isEmpty() && !takenNames.add(name)) {
        name += " (" + Objects.requireNonNullElse(member.username(), member.id()) + ")";
      }
      memberNames.put(member.id(), keep(name));
      hold(member.id());
    }
  }

  static String nameOf(TrelloJson.TrelloMember member) {
    return NullAsEmpty.text(
            NullAsEmpty.text(member.fullName()).isBlank() ? member.username() : member.fullName())
        .strip();
  }

  private void addCard(TrelloJson.TrelloCard card) {
    Set<String> labelKeys = new LinkedHashSet<>(NullAsEmpty.all(card.idLabels()));
    NullAsEmpty.all(card.labels()).forEach(label -> labelKeys.add(addLabel(label)));
    labelKeys.forEach(this::hold);
    CardOutline outline = new CardOutline(card, List.copyOf(labelKeys));
    keep(outline.listId);
    cards.add(outline);
    if (card.id() != null) {
      cardsById.putIfAbsent(hold(card.id()), outline);
      NullAsEmpty.all(card.idChecklists())
          .forEach(id -> cardIdsByChecklist.put(hold(id), NullAsEmpty.text(card.id())));
    }
    for (TrelloJson.CheckItemState item : NullAsEmpty.all(card.checkItemStates())) {
      if (TrelloJson.isWord(item.state(), "complete")) {
        doneItemIds.add(hold(NullAsEmpty.text(item.idCheckItem())));
      }
    }
  }

  private void addChecklist(TrelloJson.TrelloChecklist checklist) {
    ChecklistOutline outline =
        new ChecklistOutline(
            keep(NullAsEmpty.text(checklist.idCard())), TrelloJson.position(checklist.pos()));
    checklists.add(outline);
    String id = hold(NullAsEmpty.text(checklist.id()));
    checklistIds.add(id);
    if (outline.cardId.isEmpty()) {
      cardlessChecklists.put(outline, id);
    }
  }

  private void addAction(TrelloJson.Action action) {

    // Someone who has left the board is still named by what they did.
    if (action.memberCreator() != null) {
      addMember(action.memberCreator());
    }
  }

  /** Counts one more thing against the limit, with the text that is kept of it. */
  @CanIgnoreReturnValue
  private String keep(String text) {
    if (++things > Limits.IMPORT_THINGS) {
      throw Refusal.overLimit(
          "An imported board can have at most %,d cards, checklists, lists, labels and members"
              .formatted(Limits.IMPORT_THINGS));
    }
    keptBytes += BYTES_PER_THING;
    return hold(text);
  }

  @CanIgnoreReturnValue
  private String hold(String text) {
    keptBytes += 64 + text.length();
    if (keptBytes > MAX_KEPT_BYTES) {
      throw Refusal.overLimit(
          "The board's ids and names alone take over %d MiB"
              .formatted(MAX_KEPT_BYTES / Limits.MEBIBYTE));
    }
    return text;
  }
}

package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.membersOf;
import static dev.boardwire.client.JsonText.object;
import static dev.boardwire.mcp.Parameter.BOARD;
import static dev.boardwire.mcp.Parameter.CARD;
import static dev.boardwire.mcp.Parameter.LANE;
import static dev.boardwire.mcp.Parameter.optional;
import static dev.boardwire.mcp.Parameter.required;
import static dev.boardwire.mcp.Tool.Effect.ADDS;
import static dev.boardwire.mcp.Tool.Effect.CHANGES;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Finder;
import dev.boardwire.client.JsonText;
import dev.boardwire.client.Keys;
import dev.boardwire.client.Masks;
import dev.boardwire.client.NameException;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.CreateCheckItemRequest;
import dev.boardwire.v1.CreateChecklistRequest;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.LoadCardRequest;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.UpdateCardRequest;
import dev.boardwire.v1.UpdateCheckItemRequest;
import dev.boardwire.v1.UpsertRecordRequest;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The tools that write cards and records. Each is a step of a commit, by itself or with others.
 * None deletes.
 */
final class WritingTools {
  private static final int MAX_STEPS = 100;
  private static final Parameter CLAIM =
      optional("claim", "string", "Your claim's id. The write then fails if the claim has lapsed.");
  private static final Parameter DESCRIPTION =
      optional("description", "string", "Its description, in Markdown.");
  private static final Parameter PRIORITY =
      optional("priority", "string", "none, low, medium, high or urgent.");
  private static final Parameter DUE =
      optional("due", "string", "A day, such as 2027-01-31, or empty for none.");
  private static final Parameter FIELDS =
      optional("fields", "object", "Values of custom fields, by key or label. Null empties one.");

  private record Step(
      String name,
      Tool.Effect effect,
      String description,
      List<Parameter> parameters,
      BiConsumer<ToolCall, Plan> add) {
    Tool alone() {
      return new Tool(
          name,
          effect,
          description,
          parameters,
          call -> {
            Plan plan = new Plan(call.wire());
            add.accept(call, plan);
            return plan.apply().get(0);
          });
    }
  }

  private static final List<Step> STEPS =
      List.of(
          new Step(
              "add_card",
              ADDS,
              "Add a card at the end of a lane.",
              List.of(
                  BOARD,
                  LANE,
                  required("title", "Its title."),
                  DESCRIPTION,
                  PRIORITY,
                  DUE,
                  optional("labels", "array", "Names of the board's labels."),
                  FIELDS,
                  optional("parent", "string", "The card of which it is a subtask."),
                  optional("blocked_by", "array", "The cards that must be finished first."),
                  optional(
                      "key",
                      "string",
                      "A name of your own for it. A repeat with the same key adds nothing.")),
              WritingTools::addCard),
          new Step(
              "update_card",
              CHANGES,
              "Change a card. What you leave out stays as it is.",
              List.of(
                  BOARD,
                  CARD,
                  optional("title", "string", "Its title."),
                  DESCRIPTION,
                  PRIORITY,
                  DUE,
                  optional("add_labels", "array", "Labels to put on it."),
                  optional("remove_labels", "array", "Labels to take off it."),
                  FIELDS,
                  CLAIM),
              WritingTools::updateCard),
          new Step(
              "move_card",
              CHANGES,
              "Move a card to the end of a lane. If that is a gate, a person is asked to approve it.",
              List.of(
                  BOARD,
                  CARD,
                  LANE,
                  CLAIM,
                  optional(
                      "keep_claim", "boolean", "Keeps the claim, which a move otherwise ends.")),
              WritingTools::moveCard),
          new Step(
              "link_cards",
              ADDS,
              "Link two cards of a board.",
              List.of(
                  BOARD,
                  CARD,
                  required("type", "blocks, blocked_by, child_of, parent_of or relates_to."),
                  required("other", "The other card.")),
              WritingTools::linkCards),
          new Step(
              "comment_on_card",
              ADDS,
              "Add a comment to a card.",
              List.of(BOARD, CARD, required("text", "What to say. @handle notifies a member.")),
              WritingTools::comment),
          new Step(
              "add_checklist",
              ADDS,
              "Add a checklist to a card.",
              List.of(
                  BOARD,
                  CARD,
                  required("name", "Its name."),
                  optional("items", "array", "The texts of its items.")),
              WritingTools::addChecklist),
          new Step(
              "check_item",
              CHANGES,
              "Tick an item of a card's checklists.",
              List.of(
                  BOARD,
                  CARD,
                  required("item", "The item's text."),
                  optional("done", "boolean", "False takes the tick away.")),
              WritingTools::checkItem),
          new Step(
              "write_record",
              CHANGES,
              "Add a record to a table, or change one.",
              List.of(
                  required("table", "The table's name or id."),
                  new Parameter(
                      "values", "object", true, "By each field's key or label. Null empties one."),
                  optional(
                      "record", "string", "The record to change, by its id or its first field."),
                  optional(
                      "match",
                      "string",
                      "A unique field. The record that has its value is changed, or else one is added.")),
              WritingTools::writeRecord));

  private WritingTools() {}

  static List<Tool> all() {
    return Stream.concat(
            STEPS.stream().map(Step::alone),
            Stream.of(
                new Tool(
                    "attach_text",
                    ADDS,
                    "Attach a text, such as a report or a patch, to a card as a file.",
                    List.of(
                        BOARD,
                        CARD,
                        required("name", "The file's name."),
                        required("text", "Its content.")),
                    WritingTools::attach),
                new Tool(
                    "commit",
                    CHANGES,
                    "Do several steps at once: all of them, or none. Any step but check_item can name a card that an earlier one adds, by its key or its title. If the card of a key is there already, the steps that name it so are skipped too.",
                    List.of(
                        new Parameter(
                            "steps",
                            "steps",
                            true,
                            "Each is {\"tool\": NAME, \"arguments\": {...}}, with one of: "
                                + stepNames())),
                    WritingTools::commit)))
        .toList();
  }

  private static String stepNames() {
    return STEPS.stream().map(Step::name).collect(Collectors.joining(", "));
  }

  private static Map<String, Object> commit(ToolCall call) {
    List<?> steps = call.items("steps");
    if (steps.isEmpty() || steps.size() > MAX_STEPS) {
      throw new IllegalArgumentException("steps must have from 1 to " + MAX_STEPS + " items");
    }
    Plan plan = new Plan(call.wire());
    for (int index = 0; index < steps.size(); index++) {
      Map<String, Object> given = membersOf(steps.get(index));
      try {
        Step step =
            STEPS.stream()
                .filter(each -> each.name().equals(given.get("tool")))
                .findAny()
                .orElseThrow(
                    () -> new IllegalArgumentException("tool must be one of " + stepNames()));
        ToolCall own =
            new ToolCall(
                call.agent, step.parameters(), membersOf(given.get("arguments")), seconds -> {});
        if (plan.isAboutAnEarlierCard(own)) {
          plan.report(none -> object("doneEarlier", true));
        } else {
          step.add().accept(own, plan);
        }
      } catch (IllegalArgumentException | NameException wrong) {
        throw new IllegalArgumentException("steps[" + index + "]: " + wrong.getMessage(), wrong);
      }
    }
    return object("results", plan.apply());
  }

  private static <E extends Enum<E>> E constantOf(
      Class<E> type, String prefix, String name, String word) {
    return Stream.of(type.getEnumConstants())
        .filter(constant -> constant.name().equalsIgnoreCase(prefix + word.replace('-', '_')))
        .findAny()
        .orElseThrow(
            () -> new IllegalArgumentException(name + " cannot be " + JsonText.write(word)));
  }

  /** Sets what adding and changing a card share, and returns the paths of that. */
  @CanIgnoreReturnValue
  private static List<String> setDetails(ToolCall call, Card.Builder card) {
    card.setTitle(call.text("title"))
        .setDescription(call.text("description"))
        .putAllValues(call.values("fields", call.board().getFieldsList()));
    call.optional("priority")
        .filter(word -> !word.equals("none"))
        .ifPresent(
            word -> card.setPriority(constantOf(Priority.class, "PRIORITY_", "priority", word)));
    call.optional("due")
        .filter(day -> !day.isEmpty())
        .ifPresent(day -> card.getDueBuilder().setDate(day));
    return Stream.concat(
            Stream.of("title", "description", "priority", "due").filter(call::has),
            card.getValuesMap().keySet().stream().map(key -> "values." + key))
        .toList();
  }

  private static void addCard(ToolCall call, Plan plan) {
    Card.Builder card =
        Card.newBuilder()
            .setLaneId(call.laneId("lane"))
            .addAllLabelIds(call.labelIds("labels"))
            .addAllBlockerIds(
                call.texts("blocked_by").stream().map(name -> plan.cardId(call, name)).toList());
    call.optional("parent").ifPresent(name -> card.setParentId(plan.cardId(call, name)));
    setDetails(call, card);
    String id =
        call.optional("key")
            .map(key -> Keys.cardIdOf(call.board().getId(), key))
            .orElseGet(() -> UUID.randomUUID().toString());
    if (call.has("key")) {
      plan.noteKeyed(call, id);
    }
    plan.commit.createCard(card.build()).withId(id).unlessExists();
    Stream.of("title", "key")
        .filter(call::has)
        .forEach(name -> plan.noteAdded(call, call.text(name), id));
    plan.report(
        result ->
            result.getSkipped()
                ? object("id", id, "addedEarlier", true)
                : Results.brief(result.getCreateCard().getCard()));
  }

  private static void updateCard(ToolCall call, Plan plan) {
    UpdateCardRequest.Builder request =
        UpdateCardRequest.newBuilder()
            .setClaimId(call.text("claim"))
            .addAllAddLabelIds(call.labelIds("add_labels"))
            .addAllRemoveLabelIds(call.labelIds("remove_labels"));
    request
        .getUpdateMaskBuilder()
        .addAllPaths(
            setDetails(call, request.getCardBuilder().setId(plan.cardId(call, call.text("card")))));
    plan.commit.updateCard(request.build());
    plan.report(result -> Results.brief(result.getUpdateCard().getCard()));
  }

  private static void moveCard(ToolCall call, Plan plan) {
    plan.commit.moveCard(
        MoveCardRequest.newBuilder()
            .setCardId(plan.cardId(call, call.text("card")))
            .setLaneId(call.laneId("lane"))
            .setClaimId(call.text("claim"))
            .setKeepClaim(call.flag("keep_claim"))
            .build());
    plan.report(result -> Results.brief(result.getMoveCard().getCard()));
  }

  private static void linkCards(ToolCall call, Plan plan) {
    plan.commit.linkCards(
        plan.cardId(call, call.text("card")),
        constantOf(LinkType.class, "LINK_TYPE_", "type", call.text("type")),
        plan.cardId(call, call.text("other")));
    plan.report(result -> object("linked", true));
  }

  private static void comment(ToolCall call, Plan plan) {
    plan.commit.createComment(plan.cardId(call, call.text("card")), call.text("text"));
    plan.report(result -> Results.of(result.getCreateComment().getComment(), "id", "card_id"));
  }

  private static void addChecklist(ToolCall call, Plan plan) {
    String id = UUID.randomUUID().toString();
    plan.commit.createChecklist(
        CreateChecklistRequest.newBuilder()
            .setChecklistId(id)
            .setChecklist(
                Checklist.newBuilder()
                    .setCardId(plan.cardId(call, call.text("card")))
                    .setName(call.text("name")))
            .build());
    call.texts("items")
        .forEach(
            text ->
                plan.commit.createCheckItem(
                    CreateCheckItemRequest.newBuilder()
                        .setCheckItem(CheckItem.newBuilder().setChecklistId(id).setText(text))
                        .build()));
    plan.report(result -> Results.of(result.getCreateChecklist().getChecklist(), "id", "name"));
  }

  private static void checkItem(ToolCall call, Plan plan) {
    List<CheckItem> items =
        call.wire()
            .cards()
            .load(LoadCardRequest.newBuilder().setCardId(call.card().getId()).build())
            .getCheckItemsList();
    CheckItem item = Finder.pick("item", call.text("item"), items, CheckItem::getText);
    plan.commit.updateCheckItem(
        UpdateCheckItemRequest.newBuilder()
            .setCheckItem(item.toBuilder().setDone(!call.has("done") || call.flag("done")))
            .setUpdateMask(Masks.of("done"))
            .build());
    plan.report(result -> Results.of(result.getUpdateCheckItem().getCheckItem(), "text", "done"));
  }

  private static void writeRecord(ToolCall call, Plan plan) {
    Table table = call.wire().find().table(call.text("table"));
    Map<String, FieldValue> values = call.values("values", table.getFieldsList());
    if (call.has("record") && call.has("match")) {
      throw new IllegalArgumentException("Give a record or a match, and not both");
    } else if (call.has("record")) {
      plan.commit.updateRecord(
          table.getId(), call.wire().find().record(table, call.text("record")).getId(), values);
    } else if (call.has("match")) {
      plan.commit.upsertRecord(
          UpsertRecordRequest.newBuilder()
              .setTableId(table.getId())
              .setMatchKey(Finder.keyOf(table.getFieldsList(), call.text("match")))
              .putAllValues(values)
              .build());
    } else {
      plan.commit.createRecord(table.getId(), values);
    }
    plan.report(
        result ->
            Results.of(
                result.hasUpdateRecord()
                    ? result.getUpdateRecord().getRecord()
                    : result.hasUpsertRecord()
                        ? result.getUpsertRecord().getRecord()
                        : result.getCreateRecord().getRecord(),
                "id"));
  }

  private static Map<String, Object> attach(ToolCall call) {
    return Results.of(
        call.wire()
            .attachments()
            .uploadText(call.card().getId(), call.text("name"), call.text("text")),
        "id",
        "name",
        "size_bytes");
  }
}

package dev.boardwire.server.workflows.rules;

import com.google.common.base.Utf8;
import com.google.protobuf.FieldMask;
import com.google.protobuf.Message;
import dev.boardwire.server.asking.sessions.Notices;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.workflows.automation.CardAssignments;
import dev.boardwire.server.workflows.automation.CardPatterns;
import dev.boardwire.server.workflows.automation.NamedMembers;
import dev.boardwire.server.workflows.automation.ValueTemplates;
import dev.boardwire.server.workflows.automation.Variables;
import dev.boardwire.server.workflows.recordboards.RecordBoardManager;
import dev.boardwire.v1.AddRecordRequest;
import dev.boardwire.v1.AskAction;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateCommentRequest;
import dev.boardwire.v1.CreateRecordRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.NotifyAction;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PublishAction;
import dev.boardwire.v1.PublishRequest;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecordPattern;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.Terms;
import dev.boardwire.v1.UpdateCardRequest;
import dev.boardwire.v1.UpdateRecordRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import tools.jackson.databind.JsonNode;

/**
 * Does what one rule does to one card or record, as the caller. Each action sees what those before
 * it have done.
 */
final class RuleActions {
  private final WriteContext context;
  private final CardPatterns patterns;
  private final SessionManager sessions;
  private final Rule rule;
  private final String subjectId;
  private final boolean isOnBoard;

  /** The JSON of the messages that it has published. */
  final List<String> published = new ArrayList<>();

  /** Whether it has done something that Undo does not take back. A notice does not count. */
  boolean isIrreversible;

  RuleActions(
      WriteContext context,
      CardPatterns patterns,
      SessionManager sessions,
      Rule rule,
      String subjectId) {
    this.context = context;
    this.patterns = patterns;
    this.sessions = sessions;
    this.rule = rule;
    this.subjectId = subjectId;
    isOnBoard = rule.getTableId().isEmpty();
  }

  static String pathOf(Rule rule, int index) {
    return "actions[%d].%s"
        .formatted(index, rule.getActions(index).getKindCase().name().toLowerCase(Locale.ROOT));
  }

  static boolean maySee(ReadContext context, String memberId, Rule rule) {
    return context
        .rightsOf(memberId)
        .allows(
            rule.getTableId().isEmpty()
                ? Permission.PERMISSION_READ_BOARD
                : Permission.PERMISSION_READ_TABLE,
            RuleCatalog.scopeOf(rule));
  }

  static Terms.Builder termsOf(AskAction ask) {
    Terms.Builder terms = Terms.newBuilder();
    if (ask.getChoicesCount() > 0) {
      terms.getReplyFormatBuilder().getOneOfBuilder().addAllValues(ask.getChoicesList());
    }
    return terms;
  }

  void run() {
    if (!context
        .rights()
        .allows(
            isOnBoard ? Permission.PERMISSION_READ_BOARD : Permission.PERMISSION_READ_TABLE,
            RuleCatalog.scopeOf(rule))) {
      throw Refusal.denied("Its owner can no longer see the " + RuleRights.nounOf(rule));
    }
    for (int index = 0; index < rule.getActionsCount(); index++) {
      try {
        run(rule.getActions(index));
      } catch (Refusal refusal) {
        throw refusal.violations().isEmpty() ? refusal : refusal.within(pathOf(rule, index));
      }
    }
  }

  private Card card() {
    return context.get(BoardStores.CARD, subjectId);
  }

  private dev.boardwire.v1.Table table() {
    return context.get(TableManager.TABLE, rule.getTableId());
  }

  private Variables variables() {
    return isOnBoard
        ? Variables.ofCard(context, card())
        : Variables.ofRecord(
            context, table(), RecordTable.readBy(context, table()).get(context, subjectId));
  }

  private List<String> memberIds(String name) {
    return new NamedMembers(context, variables()).ids("member", List.of(name));
  }

  private void write(Message.Builder request) {
    patterns.actions().run(context, request.build());
  }

  private void writeForGood(Message.Builder request) {
    write(request);
    isIrreversible = true;
  }

  private UpdateCardRequest.Builder update() {
    return UpdateCardRequest.newBuilder().setCard(Card.newBuilder().setId(subjectId));
  }

  private void run(RuleAction action) {
    switch (action.getKindCase()) {
      case MOVE_TO_LANE_ID -> {
        if (!card().getLaneId().equals(action.getMoveToLaneId())) {
          write(
              MoveCardRequest.newBuilder()
                  .setCardId(subjectId)
                  .setLaneId(action.getMoveToLaneId()));
        }
      }
      case ARCHIVE ->
          write(
              update()
                  .setCard(Card.newBuilder().setId(subjectId).setArchived(true))
                  .setUpdateMask(FieldMask.newBuilder().addPaths("archived")));
      case SET -> set(action.getSet().getValuesMap());
      case ADD_LABEL_ID -> write(update().addAddLabelIds(action.getAddLabelId()));
      case REMOVE_LABEL_ID -> write(update().addRemoveLabelIds(action.getRemoveLabelId()));
      case ADD_ASSIGNEE ->
          assign(update().addAllAddAssigneeIds(memberIds(action.getAddAssignee())));
      case REMOVE_ASSIGNEE ->
          assign(update().addAllRemoveAssigneeIds(memberIds(action.getRemoveAssignee())));
      case COMMENT ->
          write(
              CreateCommentRequest.newBuilder()
                  .setComment(
                      Comment.newBuilder()
                          .setCardId(subjectId)
                          .setText(variables().markdown("text", action.getComment()))));
      case CREATE_CARD -> patterns.create(context, action.getCreateCard(), variables());
      case CREATE_RECORD -> createRecord(action.getCreateRecord());
      case ADD_TO_BOARD_ID -> {
        if (!RecordBoardManager.holds(context, action.getAddToBoardId(), subjectId)) {
          write(
              AddRecordRequest.newBuilder()
                  .setBoardId(action.getAddToBoardId())
                  .setTableId(rule.getTableId())
                  .setRecordId(subjectId));
        }
      }
      case ASK -> ask(action.getAsk());
      case NOTIFY -> tell(action.getNotify());
      case PUBLISH -> publish(action.getPublish());
      case KIND_NOT_SET ->
          throw Refusal.wrongState("The rule has an action that this server does not know");
    }
  }

  /** A template can stand for nobody. */
  private void assign(UpdateCardRequest.Builder request) {
    if (request.getAddAssigneeIdsCount() + request.getRemoveAssigneeIdsCount() > 0) {
      write(request);
    }
  }

  private void set(Map<String, FieldValue> templates) {
    if (isOnBoard) {
      write(
          new CardAssignments(context, rule.getBoardId(), variables())
              .toRequest(subjectId, templates).toBuilder());
      return;
    }
    write(
        UpdateRecordRequest.newBuilder()
            .setTableId(rule.getTableId())
            .setRecordId(subjectId)
            .putAllValues(
                new ValueTemplates(context, table().getFieldsList(), variables())
                    .fill("values", templates)));
  }

  private void createRecord(RecordPattern pattern) {
    List<FieldDefinition> fields =
        TableManager.open(context, pattern.getTableId(), Permission.PERMISSION_EDIT_RECORDS)
            .getFieldsList();
    writeForGood(
        CreateRecordRequest.newBuilder()
            .setTableId(pattern.getTableId())
            .putAllValues(
                new ValueTemplates(context, fields, variables())
                    .fill("values", pattern.getValuesMap())));
  }

  private void ask(AskAction ask) {
    Variables variables = variables();
    OpenSessionRequest.Builder request =
        OpenSessionRequest.newBuilder()
            .setMessage(variables.text("message", ask.getMessage()))
            .setTopic(ask.getTopic())
            .setTerms(
                termsOf(ask)
                    .addAllSubjects(
                        new NamedMembers(context, variables).subjects("to", ask.getToList())));
    writeForGood(
        isOnBoard
            ? request.setCardId(subjectId)
            : request.setTableId(rule.getTableId()).setRecordId(subjectId));
  }

  /** Each member gets a notice of their own, since one reply settles a session. */
  private void tell(NotifyAction notify) {
    context.require(Permission.PERMISSION_ASK);
    Variables variables = variables();
    String message = variables.text("message", notify.getMessage());
    Texts.require("message", message);
    List<Recipient> recipients =
        SubjectResolver.expand(
            context,
            new NamedMembers(context, variables).subjects("to", notify.getToList()),
            List.of());
    if (recipients.size() > Limits.RECIPIENTS) {
      throw Refusal.tooLarge("to", "stands for over " + Limits.RECIPIENTS + " people");
    }
    recipients.stream()
        .map(Recipient::getMemberId)
        .filter(id -> maySee(context, id, rule))
        .forEach(
            id ->
                sessions.open(
                    context,
                    Notices.to(id, message, Notices.DEFAULT_LIFE)
                        .addAllAboutCardIds(isOnBoard ? List.of(subjectId) : List.of())
                        .build(),
                    UnaryOperator.identity()));
    context.react();
  }

  private void publish(PublishAction publish) {
    JsonNode data =
        publish.getJson().isEmpty()
            ? Json.object().put("id", subjectId)
            : variables().json("json", Json.read("json", publish.getJson()));
    String json = Json.write(Json.object().put("topic", publish.getTopic()).set("data", data));
    // Messages are no events, so the size of the change does not bound them.
    if (context
            .remember(RuleActions.class, AtomicLong.class, AtomicLong::new)
            .addAndGet(Utf8.encodedLength(json))
        > Limits.LOG_ENTRY_BYTES) {
      throw Refusal.overLimit("Rules can publish at most 3 MiB in one change");
    }
    writeForGood(PublishRequest.newBuilder().setJson(json));
    published.add(json);
  }
}

package dev.boardwire.acceptance.access;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Replies;
import dev.boardwire.client.Subjects;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.ApplyPackRequest;
import dev.boardwire.v1.Area;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentProto;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CommitRequest;
import dev.boardwire.v1.ComputeScoresRequest;
import dev.boardwire.v1.ConsumerSink;
import dev.boardwire.v1.CreateAnchorRequest;
import dev.boardwire.v1.CreateAttachmentUrlRequest;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateChannelRequest;
import dev.boardwire.v1.CreateExportRequest;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.CreateRuleRequest;
import dev.boardwire.v1.CreateScheduleRequest;
import dev.boardwire.v1.Cursor;
import dev.boardwire.v1.DeleteGateRequest;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GetGateRequest;
import dev.boardwire.v1.HandOnSessionRequest;
import dev.boardwire.v1.ImageBody;
import dev.boardwire.v1.ImpersonateRequest;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.LinkCardsRequest;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.ListEffectivePermissionsRequest;
import dev.boardwire.v1.ListSessionsRequest;
import dev.boardwire.v1.LoadPastBoardRequest;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordLane;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.RedeemSessionRequest;
import dev.boardwire.v1.RemoveFollowRequest;
import dev.boardwire.v1.ReplayMessagesRequest;
import dev.boardwire.v1.ReprocessSessionRequest;
import dev.boardwire.v1.RestoreBoardRequest;
import dev.boardwire.v1.RetryCardRequest;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.RuleTrigger;
import dev.boardwire.v1.SaveCursorRequest;
import dev.boardwire.v1.SaveTemplateRequest;
import dev.boardwire.v1.Schedule;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Score;
import dev.boardwire.v1.SearchRequest;
import dev.boardwire.v1.SendBundleRequest;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.SetRecordBoardRequest;
import dev.boardwire.v1.SetStorageQuotaRequest;
import dev.boardwire.v1.SkipMessagesRequest;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.Terms;
import dev.boardwire.v1.UnlinkCardsRequest;
import dev.boardwire.v1.UpdateAnchorRequest;
import dev.boardwire.v1.UpdateDefaultPreferencesRequest;
import dev.boardwire.v1.UpdateExportRequest;
import dev.boardwire.v1.UpdatePreferencesRequest;
import dev.boardwire.v1.UpdateScheduleRequest;
import dev.boardwire.v1.UploadAttachmentRequest;
import dev.boardwire.v1.UpsertRecordRequest;
import dev.boardwire.v1.WebhookSettings;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** A board with one of everything, and a request about it for any RPC, made from its descriptor. */
final class SampleRequests implements Samples {
  private static final Map<String, String> TEXTS =
      Map.of(
          "name",
          "Sample",
          "title",
          "Sample",
          "text",
          "Sample",
          "url",
          "https://example.com",
          "message",
          "Sample",
          "json",
          "{\"topic\": \"sample\"}",
          "markdown",
          "# Sample",
          "new_password",
          "a long password");

  private static final Place PLACE = Place.newBuilder().setArea(Area.getDefaultInstance()).build();

  private enum Needs {
    BOARD,
    TABLE,
    RECORD_BOARD,
    EXTRAS
  }

  private final TestBoard board;
  private final Needs needs;
  private final Map<String, String> ids = new HashMap<>();
  private final String settledSessionId;
  private final Gate gate;
  private final String ownWorkspaceId;

  SampleRequests(
      TestServer server,
      TestMember mentioner,
      String spareWorkspaceId,
      Descriptors.MethodDescriptor rpc) {
    Boardwire admin = server.client();
    board = server.newBoard("Lane", "Gate");
    String memberId = mentioner.id();
    admin.boards().setMember(board.id(), memberId, SCOPE_ROLE_VIEWER);
    String cardId = board.addCard("Lane", "Card").getId();
    String checklistId = admin.checklists().create(cardId, "Checklist").getId();
    ids.put("workspace_id", spareWorkspaceId);
    ownWorkspaceId = admin.workspaces().get().getId();
    ids.put("member_id", memberId);
    ids.put("token_id", admin.tokens().create(memberId, "Token").getToken().getId());
    ids.put(
        "invitation_id",
        admin
            .members()
            .createInvitation(
                CreateInvitationRequest.newBuilder()
                    .setInvitation(Invitation.newBuilder().setEmail(newAddress()))
                    .build())
            .getInvitation()
            .getId());
    ids.put("board_id", board.id());
    ids.put("lane_id", board.laneId("Lane"));
    ids.put("label_id", admin.labels().create(board.id(), "Label", "").getId());
    ids.put("card_id", cardId);
    ids.put("other_card_id", board.addCard("Lane", "Other").getId());
    ids.put("checklist_id", checklistId);
    ids.put("check_item_id", admin.checklists().createCheckItem(checklistId, "Item").getId());
    ids.put("comment_id", admin.comments().create(cardId, "Comment").getId());
    ids.put("attachment_id", admin.attachments().link(cardId, "https://example.com").getId());
    ids.put("item_id", board.addCard("Lane", "Deleted").getId());
    admin.cards().delete(ids.get("item_id"));
    ids.put(
        "session_id",
        admin.sessions().ask("me", "Sample").attach(Path.of("pom.xml")).open().getId());
    ids.put(
        "channel_id",
        admin
            .channels()
            .createWebhook(UUID.randomUUID().toString(), server.node().httpUrl() + "/webhook-probe")
            .getId());
    ids.put("export_id", admin.exports().create(newExport().build()).getId());
    settledSessionId =
        admin.sessions().cancel(admin.sessions().ask("me", "Sample").open().getId(), "").getId();
    gate =
        admin
            .gates()
            .set(Gate.newBuilder().setId(board.laneId("Gate")).setAsksAssignees(true).build());
    Comment mention =
        mentioner
            .client()
            .comments()
            .create(cardId, "@" + admin.auth().whoAmI().getMember().getHandle());
    ids.put(
        "inbox_item_id",
        admin.inbox().listItems().stream()
            .filter(item -> item.getCommentId().equals(mention.getId()))
            .findAny()
            .orElseThrow()
            .getId());
    needs = needsOf(rpc);
    if (needs == Needs.EXTRAS) {
      addExtras(admin);
    } else if (needs != Needs.BOARD) {
      addTable(admin, mentioner, needs == Needs.RECORD_BOARD);
    }
  }

  private static Needs needsOf(Descriptors.MethodDescriptor rpc) {
    return rpc.getFullName().contains("RecordBoard")
        ? Needs.RECORD_BOARD
        : rpc.getFullName().matches(".*(Table|Record|Grid|View|Field).*")
            ? Needs.TABLE
            : rpc.getFullName()
                    .matches(
                        ".*(Epic|Anchor|Rule|Schedule|Wiki|Snapshot|Template|Claim|History|Download|AttachmentUrl|Commit).*")
                ? Needs.EXTRAS
                : Needs.BOARD;
  }

  boolean serves(Descriptors.MethodDescriptor rpc) {
    return needs == needsOf(rpc);
  }

  private void addExtras(Boardwire admin) {
    String cardId = ids.get("card_id");
    admin
        .cards()
        .update(
            admin.cards().get(cardId).toBuilder()
                .setSpecialism(Specialism.newBuilder().setImage(ImageBody.getDefaultInstance()))
                .build(),
            "specialism");
    ids.put(
        "claim_id",
        admin
            .claims()
            .card(ClaimCardRequest.newBuilder().setLaneId(board.laneId("Lane")).build())
            .getCard()
            .getClaim()
            .getId());
    ids.put("epic_id", admin.epics().create(board.id(), "Epic", "").getId());
    ids.put("anchor_id", admin.anchors().create(cardId, PLACE, "").getId());
    ids.put("wiki_page_id", admin.wiki().createPage(board.id(), "Page", "").getId());
    ids.put("wiki_link_id", admin.wiki().link(ids.get("wiki_page_id"), cardId).getId());
    ids.put("target_id", board.id());
    ids.put("scope_id", board.id());
    ids.put("subject_id", cardId);
    ids.put("rule_id", admin.rules().create(newRule()).getId());
    ids.put("schedule_id", admin.schedules().create(newSchedule()).getId());
    ids.put("snapshot_id", admin.snapshots().create(board.id(), "Snapshot").getId());
    ids.put(
        "template_id", admin.templates().save(board.id(), UUID.randomUUID().toString()).getId());
    admin
        .generic()
        .call(
            AttachmentProto.getDescriptor()
                .getServices()
                .get(0)
                .findMethodByName("UploadAttachment"),
            of(UploadAttachmentRequest.getDescriptor()),
            response ->
                ids.put(
                    "attachment_id",
                    DynamicMessage.newBuilder(response).getAllFields().values().stream()
                        .filter(Message.class::isInstance)
                        .map(
                            file ->
                                (String)
                                    ((Message) file)
                                        .getField(Attachment.getDescriptor().findFieldByName("id")))
                        .findAny()
                        .orElseThrow()));
    admin.labels().create(board.id(), "Undone", "");
    admin.history().undo(board.id());
  }

  private void addTable(Boardwire admin, TestMember member, boolean isOnTheBoard) {
    String tableId =
        admin
            .tables()
            .create("Table", field("Sample", FIELD_TYPE_TEXT).setUnique(!isOnTheBoard))
            .getId();
    admin.tables().setMember(tableId, member.id(), SCOPE_ROLE_VIEWER);
    admin.boards().createField(board.id(), field("Sample", FIELD_TYPE_TEXT));
    Stream.of("table_id", "grid_id", "source").forEach(name -> ids.put(name, tableId));
    ids.put("record_id", admin.records().create(tableId, Map.of()).getId());
    ids.put(
        "view_id",
        admin.views().create("View", VIEW_KIND_SHARED, admin.grids().select(tableId)).getId());
    if (isOnTheBoard) {
      admin.recordBoards().set(recordBoard());
    }
  }

  private RecordBoard recordBoard() {
    return RecordBoard.newBuilder()
        .setId(board.id())
        .setProperty("sample")
        .addTables(RecordSource.newBuilder().setTableId(ids.get("table_id")))
        .addLanes(RecordLane.newBuilder().setLaneId(board.laneId("Lane")))
        .build();
  }

  /** Gives a member a role on the board, and on the table if there is one. */
  void share(Boardwire admin, TestMember member, ScopeRole role) {
    admin.boards().setMember(board.id(), member.id(), role);
    Optional.ofNullable(ids.get("table_id"))
        .ifPresent(tableId -> admin.tables().setMember(tableId, member.id(), role));
  }

  @Override
  public boolean isPrivateIn(Message request) {
    return Stream.of("board_id", "table_id", "view_id", "rule_id")
        .map(ids::get)
        .filter(Objects::nonNull)
        .anyMatch(request.toString()::contains);
  }

  private static Export.Builder newExport() {
    return Export.newBuilder()
        .setId(UUID.randomUUID().toString())
        .setConsumer(ConsumerSink.getDefaultInstance());
  }

  /** Deletes what a workspace can have only so many of. */
  static void tidy(Boardwire admin) {
    admin.exports().list().toList().forEach(export -> admin.exports().delete(export.getId()));
  }

  private static String newAddress() {
    return UUID.randomUUID() + "@example.com";
  }

  @Override
  public boolean isNamedIn(Object message) {
    return Stream.concat(ids.values().stream(), Stream.of(settledSessionId, gate.getId()))
        .anyMatch(message.toString()::contains);
  }

  @Override
  public Message of(Descriptor type) {
    Channel.Builder channel =
        Channel.newBuilder()
            .setId(UUID.randomUUID().toString())
            .setWebhook(WebhookSettings.newBuilder().setEndpointUrl("http://127.0.0.1/unused"));
    return switch (type.getName()) {
      case "CreateBoardRequest" ->
          CreateBoardRequest.newBuilder().setBoard(Board.newBuilder().setName("Sample")).build();
      case "CreateAttachmentUrlRequest" ->
          CreateAttachmentUrlRequest.newBuilder().setAttachmentId(ids.get("attachment_id")).build();
      case "ListEffectivePermissionsRequest" ->
          ListEffectivePermissionsRequest.newBuilder().setBoardId(board.id()).build();
      case "OpenSessionRequest" ->
          OpenSessionRequest.newBuilder()
              .setMessage("Sample")
              .setTerms(Terms.newBuilder().addSubjects(Subjects.of("me")))
              .build();
      case "HandOnSessionRequest" ->
          HandOnSessionRequest.newBuilder()
              .setSessionId(ids.get("session_id"))
              .setTo(ids.get("member_id"))
              .build();
      case "CreateRuleRequest" -> CreateRuleRequest.newBuilder().setRule(newRule()).build();
      case "CreateScheduleRequest" ->
          CreateScheduleRequest.newBuilder().setSchedule(newSchedule()).build();
      case "UpdateScheduleRequest" ->
          UpdateScheduleRequest.newBuilder()
              .setSchedule(Schedule.newBuilder().setId(ids.get("schedule_id")))
              .setUpdateMask(Masks.of("catch_up"))
              .build();
      case "RemoveFollowRequest" ->
          RemoveFollowRequest.newBuilder().setBoardId(UUID.randomUUID().toString()).build();
      case "CommitRequest" ->
          CommitRequest.newBuilder()
              .addMutations(
                  Mutation.newBuilder()
                      .setMoveCard(MoveCardRequest.newBuilder().setCardId(ids.get("card_id"))))
              .build();
      case "LinkCardsRequest" ->
          LinkCardsRequest.newBuilder()
              .setCardId(ids.get("card_id"))
              .setType(LinkType.LINK_TYPE_BLOCKED_BY)
              .setOtherCardId(ids.get("other_card_id"))
              .build();
      case "UnlinkCardsRequest" ->
          UnlinkCardsRequest.newBuilder()
              .setCardId(ids.get("card_id"))
              .setType(LinkType.LINK_TYPE_BLOCKED_BY)
              .setOtherCardId(ids.get("other_card_id"))
              .build();
      case "ClaimCardRequest" ->
          ClaimCardRequest.newBuilder().setLaneId(board.laneId("Lane")).build();
      case "ClaimCardsRequest" ->
          ClaimCardsRequest.newBuilder().setLaneId(board.laneId("Lane")).setMaxCards(2).build();
      case "RetryCardRequest" ->
          RetryCardRequest.newBuilder().setCardId(ids.get("other_card_id")).build();
      case "SendBundleRequest" ->
          SendBundleRequest.newBuilder()
              .addWrites(
                  Mutation.newBuilder()
                      .setMoveCard(
                          MoveCardRequest.newBuilder().setCardId(UUID.randomUUID().toString())))
              .build();
      case "RedeemSessionRequest" ->
          RedeemSessionRequest.newBuilder().setSessionId(settledSessionId).build();
      case "ReprocessSessionRequest" ->
          ReprocessSessionRequest.newBuilder().setSessionId(settledSessionId).build();
      case "CreateAnchorRequest" ->
          CreateAnchorRequest.newBuilder()
              .setAnchor(Anchor.newBuilder().setCardId(ids.get("card_id")).setPlace(PLACE))
              .build();
      case "UpdateAnchorRequest" ->
          UpdateAnchorRequest.newBuilder()
              .setAnchor(Anchor.newBuilder().setId(ids.get("anchor_id")))
              .setUpdateMask(Masks.of("resolved"))
              .build();
      case "UploadAttachmentRequest" ->
          UploadAttachmentRequest.newBuilder()
              .setAttachment(
                  Attachment.newBuilder().setCardId(ids.get("card_id")).setName("Sample"))
              .setChunk(ByteString.copyFromUtf8("Sample"))
              .build();
      case "SaveTemplateRequest" ->
          SaveTemplateRequest.newBuilder()
              .setBoardId(board.id())
              .setName(UUID.randomUUID().toString())
              .build();
      case "LoadPastBoardRequest" ->
          LoadPastBoardRequest.newBuilder()
              .setBoardId(board.id())
              .setRevision(board.revision())
              .build();
      case "RestoreBoardRequest" ->
          RestoreBoardRequest.newBuilder()
              .setBoardId(board.id())
              .setRevision(board.revision())
              .build();
      case "SearchRequest" ->
          SearchRequest.newBuilder().setBoardId(board.id()).setQuery("Card").build();
      case "UpdatePreferencesRequest" ->
          UpdatePreferencesRequest.newBuilder().setUpdateMask(Masks.of("zoom")).build();
      case "UpdateDefaultPreferencesRequest" ->
          UpdateDefaultPreferencesRequest.newBuilder().setUpdateMask(Masks.of("locked")).build();
      case "ImpersonateRequest" ->
          ImpersonateRequest.newBuilder()
              .setMemberId(ids.get("member_id"))
              .setReason("Sample")
              .build();
      case "SetStorageQuotaRequest" ->
          SetStorageQuotaRequest.newBuilder().setWorkspaceId(ownWorkspaceId).build();
      case "ListSessionsRequest" -> ListSessionsRequest.getDefaultInstance();
      case "CreateChannelRequest" -> CreateChannelRequest.newBuilder().setChannel(channel).build();
      case "CreateExportRequest" -> CreateExportRequest.newBuilder().setExport(newExport()).build();
      case "UpdateExportRequest" ->
          UpdateExportRequest.newBuilder()
              .setExport(Export.newBuilder().setId(ids.get("export_id")))
              .setUpdateMask(Masks.of("paused"))
              .build();
      case "ReplayMessagesRequest" ->
          ReplayMessagesRequest.newBuilder().setFilter(MessageFilter.getDefaultInstance()).build();
      case "SkipMessagesRequest" -> SkipMessagesRequest.newBuilder().setBroker("nats").build();
      case "SaveCursorRequest" ->
          SaveCursorRequest.newBuilder().setCursor(Cursor.newBuilder().setName("Sample")).build();
      case "SetRecordBoardRequest" ->
          SetRecordBoardRequest.newBuilder().setRecordBoard(recordBoard()).build();
      case "UpsertRecordRequest" ->
          UpsertRecordRequest.newBuilder()
              .setTableId(ids.get("table_id"))
              .setMatchKey("sample")
              .putValues("sample", FieldValues.of("Sample"))
              .build();
      case "ComputeScoresRequest" ->
          ComputeScoresRequest.newBuilder().setScore(Score.newBuilder().addWeights("1")).build();
      case "ApplyPackRequest" ->
          ApplyPackRequest.newBuilder().setJson("{\"tables\": [\"Packed\"]}").build();
      case "SetGateRequest" -> SetGateRequest.newBuilder().setGate(gate).build();
      case "GetGateRequest" -> GetGateRequest.newBuilder().setLaneId(gate.getId()).build();
      case "DeleteGateRequest" -> DeleteGateRequest.newBuilder().setLaneId(gate.getId()).build();
      default -> fill(type, type.getName().startsWith("Update"));
    };
  }

  private Message fill(Descriptor type, boolean withOwnId) {
    DynamicMessage.Builder message = DynamicMessage.newBuilder(type);
    for (FieldDescriptor field : type.getFields()) {
      Object value = valueOf(field, withOwnId);
      if (value != null) {
        message.setField(field, field.isRepeated() ? List.of(value) : value);
      }
    }
    return message.build();
  }

  private Object valueOf(FieldDescriptor field, boolean withOwnId) {
    Descriptor owner = field.getContainingType();
    String noun = owner.getName().replaceAll("(?<=.)(?=[A-Z])", "_").toLowerCase(Locale.ROOT);
    if (Samples.isChosenId(field)) {
      return null;
    }
    if (field.getName().equals("requests")) {
      return of(field.getMessageType());
    }
    if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
        && field.getMessageType().findFieldByName("id") != null) {
      return fill(field.getMessageType(), withOwnId);
    }
    return switch (field.getName()) {
      case "id" ->
          withOwnId && !noun.equals("workspace")
              ? ids.get(noun.replace("grid_view", "view") + "_id")
              : null;
      case "key" -> "sample";
      case "field" -> FieldDefinition.newBuilder().setKey(withOwnId ? "sample" : "other").build();
      case "writes" -> RecordWrite.getDefaultInstance();
      case "update_mask" ->
          noun.endsWith("field_request")
              ? Masks.of("label")
              : Masks.of(
                  owner.getFields().get(1).getMessageType().getFields().stream()
                      .map(FieldDescriptor::getName)
                      .filter(TEXTS::containsKey)
                      .findFirst()
                      .orElseThrow());
      case "role" -> field.getEnumType().findValueByNumber(1);
      case "reply" -> Replies.text("Sample");
      case "email" -> newAddress();
      case "slug" -> UUID.randomUUID().toString();
      case "chunk" ->
          ByteString.copyFromUtf8(
              noun.contains("board") ? "{\"lists\": [], \"cards\": []}" : "Sample\nRow");
      default -> ids.getOrDefault(field.getName(), TEXTS.get(field.getName()));
    };
  }

  private Rule newRule() {
    return Rule.newBuilder()
        .setBoardId(board.id())
        .setName(UUID.randomUUID().toString())
        .setTrigger(RuleTrigger.newBuilder().setUnblocked(true))
        .addActions(RuleAction.newBuilder().setComment("Sample"))
        .build();
  }

  private Schedule newSchedule() {
    return Schedule.newBuilder()
        .setCron("@yearly")
        .setCard(
            CardPattern.newBuilder()
                .setLaneId(board.laneId("Lane"))
                .setTitle(UUID.randomUUID().toString()))
        .build();
  }
}

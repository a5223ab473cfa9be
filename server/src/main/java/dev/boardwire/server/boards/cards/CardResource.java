package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import com.google.protobuf.Message;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.labels.LabelResource;
import dev.boardwire.server.boards.lanes.LaneResource;
import dev.boardwire.server.boards.links.LinkRules;
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.ordering.Ordering;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.Prefetch;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.UrlValidator;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Claim;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.UpdateCardRequest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of cards. */
public final class CardResource extends BoardResource<Card> {
  private final LaneResource lanes;
  private final CardFieldValues values;
  private final FieldValueTransfer transfer;
  private final BoardResources resources;
  private final Consumer<Specialism> specialisms;

  public CardResource(
      LaneResource lanes,
      CardFieldValues values,
      FieldValueTransfer transfer,
      BoardResources resources,
      Consumer<Specialism> specialisms) {
    super(
        new ResourceType<>(
                BoardStores.CARD, TrashKind.TRASH_KIND_CARD, Permission.PERMISSION_EDIT_CARDS)
            .in(lanes, CARDS.LANE_ID)
            .editable(
                "title",
                "description",
                "priority",
                "start",
                "due",
                "due_complete",
                "cover",
                "assignee_ids",
                "assignee_names",
                "label_ids",
                "archived",
                "values",
                "epic_id",
                "specialism",
                "blocker_ids",
                "parent_id",
                "related_ids",
                "client_json")
            .references("epic_id", BoardStores.EPIC)
            .references("parent_id", BoardStores.CARD)
            .references("blocker_ids", BoardStores.CARD)
            .references("related_ids", BoardStores.CARD)
            .exported("number")
            .searched("title", "description", "specialism")
            .replicated());
    this.values = values;
    this.transfer = transfer;
    this.lanes = lanes;
    this.specialisms = specialisms;
    this.resources = resources;
  }

  @Override
  public void check(Card card) {
    Texts.require(path("title"), card.getTitle());
    UrlValidator.requireWeb(path("cover.image_url"), card.getCover().getImageUrl());
    Json.check(path("client_json"), card.getClientJson());
    if (card.hasSpecialism()) {
      specialisms.accept(card.getSpecialism());
    }
  }

  @Override
  protected Card resolve(WriteContext context, Located<Card> current, Card edited) {
    for (String memberId : edited.getAssigneeIdsList()) {
      if (!current.value().getAssigneeIdsList().contains(memberId)) {
        checkAssignee(context, path("assignee_ids"), memberId);
      }
    }
    for (String labelId : edited.getLabelIdsList()) {
      if (!isOnBoard(context, BoardStores.LABEL, labelId, current.boardId())) {
        throw Refusal.invalid(path("label_ids"), labelId + " is not a label of this board");
      }
    }
    if (!edited.getEpicId().isEmpty()
        && !isOnBoard(context, BoardStores.EPIC, edited.getEpicId(), current.boardId())) {
      throw Refusal.invalid(path("epic_id"), "is not an epic of this board");
    }
    checkAttached(context, current, "cover.attachment_id", edited.getCover().getAttachmentId());
    String assetId = edited.getSpecialism().getAttachmentId();
    if (!assetId.equals(current.value().getSpecialism().getAttachmentId())) {
      checkAttached(context, current, "specialism.attachment_id", assetId);
    }
    if (!edited.getRecordId().isEmpty()
        && !(edited.getTitle().equals(current.value().getTitle())
            && edited.getDescription().equals(current.value().getDescription()))) {
      throw Refusal.invalid(
          "card", "takes its title and description from its record. Change that instead");
    }
    Card.Builder card =
        edited.toBuilder()
            .setBoardId(current.boardId())
            .setBadges(edited.getBadges())
            .clearValues()
            .putAllValues(
                values.checked(context, current.boardId(), current.value(), edited.getValuesMap()));
    return (edited.getCover().equals(Cover.getDefaultInstance()) ? card.clearCover() : card)
        .build();
  }

  public static void checkAssignee(ReadContext context, String field, String memberId) {
    if (MemberManager.findActive(context, memberId).isEmpty()) {
      throw Refusal.invalid(field, memberId + " is not an active member of this workspace");
    }
  }

  private static boolean isAttached(ReadContext context, Located<Card> card, String id) {
    return id.isEmpty() || isOnCard(context, BoardStores.ATTACHMENT, id, card.cardId());
  }

  private void checkAttached(ReadContext context, Located<Card> card, String field, String id) {
    if (!isAttached(context, card, id)) {
      throw Refusal.invalid(path(field), "is not an attachment of this card");
    }
  }

  @Override
  public Card prepareForRestore(ReadContext context, Located<Card> current, Card past) {
    Card now = current.value();
    Card.Builder card = LinkRules.withoutPurged(context, past).clearLabelIds().clearAssigneeIds();
    past.getLabelIdsList().stream()
        .filter(id -> isOnBoard(context, BoardStores.LABEL, id, current.boardId()))
        .forEach(card::addLabelIds);
    past.getAssigneeIdsList().stream()
        .filter(
            id ->
                now.getAssigneeIdsList().contains(id)
                    || MemberManager.findActive(context, id).isPresent())
        .forEach(card::addAssigneeIds);
    if (!isOnBoard(context, BoardStores.EPIC, past.getEpicId(), current.boardId())) {
      card.clearEpicId();
    }
    if (!isAttached(context, current, past.getCover().getAttachmentId())) {
      card.getCoverBuilder().clearAttachmentId();
    }
    String assetId = past.getSpecialism().getAttachmentId();
    if (!assetId.equals(now.getSpecialism().getAttachmentId())
        && !isAttached(context, current, assetId)) {
      card.getSpecialismBuilder().clearAttachmentId();
    }
    if (!now.getRecordId().isEmpty()) {
      card.setTitle(now.getTitle()).setDescription(now.getDescription());
    }
    return card.build();
  }

  /** Returns an earlier version of a card with only the custom values that still fit. */
  public Card withRestoredValues(
      ReadContext context, Card past, Card current, RejectedValues rejected) {
    return past.toBuilder()
        .clearValues()
        .putAllValues(values.restored(context, past, current, rejected))
        .build();
  }

  @Override
  public void checkRequest(WriteContext context, Message request, Card card) {
    String claimId = CommonField.CLAIM_ID.text(request);
    if (!claimId.isEmpty()) {
      requireClaim(context, card, claimId);
    }
    super.checkRequest(context, request, card);
  }

  /** Refuses a caller who does not hold that claim on the card now. */
  public static void requireClaim(ReadContext context, Card card, String claimId) {
    Claim claim = card.getClaim();
    if (!claimId.equals(claim.getId())
        || !claim.getHolderId().equals(context.caller().memberId())
        || !context.now().isBefore(Times.toInstant(claim.getExpireTime()))) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_CLAIM_LAPSED,
          "Your claim on #%d has lapsed or ended, and another may have the card"
              .formatted(card.getNumber()));
    }
  }

  Card create(WriteContext context, CardCounts counts, CreateCardRequest request) {
    return create(context, counts, request, Card.getDefaultInstance());
  }

  /**
   * Creates a card. The preset has what needs no check: the record that the card stands for, or a
   * copy's id, values and links.
   */
  public Card create(
      WriteContext context, CardCounts counts, CreateCardRequest request, Card preset) {
    Located<Card> place = authorizeParentOf(context, request.getCard());
    String id =
        preset.getId().isEmpty()
            ? IdRegistry.take(context, store, place.boardId(), request.getCardId())
            : preset.getId();
    LaneResource.checkTakesCards(context.get(BoardStores.LANE, request.getCard().getLaneId()));
    LinkRules.checkAdded(context, Card.getDefaultInstance(), request.getCard());
    Card draft =
        draft(
            context,
            new Located<>(preset, place.boardId(), "", false),
            request.getCard(),
            request.getPlacement());
    int number = ActivityTracker.nextCardNumber(context, place.boardId());
    ActivityTracker.onBoard(context, place.boardId());
    Card card =
        context.create(
            store,
            place.boardId(),
            draft.toBuilder().mergeFrom(preset).setId(id).setNumber(number).build());
    context.overrides().note(card.getId(), request.getOverrideReason());
    return counts.add(card);
  }

  Card update(WriteContext context, CardCounts counts, UpdateCardRequest request) {
    Located<Card> found = getForUpdate(context, request, request.getCard());
    Card current = counts.remove(found.value());
    context.overrides().note(current.getId(), request.getOverrideReason());
    FieldMask mask = request.getUpdateMask();
    boolean editsValueItems = request.getAddValuesCount() + request.getRemoveValuesCount() > 0;
    Card edited =
        mask.getPathsCount() == 0 && (editsValueItems || CardListEdits.isEditedBy(request))
            ? current
            : editable.apply(
                current,
                CardFieldValues.merged(current, request.getCard(), mask),
                CardFieldValues.widened(mask));
    if (editsValueItems) {
      edited =
          edited.toBuilder()
              .putAllValues(values.withItems(context, current, edited, request))
              .build();
    }
    LinkRules.checkAdded(context, current, edited);
    return counts.add(update(context, found, CardListEdits.edit(edited, request)));
  }

  Card move(WriteContext context, CardCounts counts, MoveCardRequest request) {
    Located<Card> found = getForEditing(context, request, request.getCardId());
    Card card = counts.remove(found.value());
    Located<Lane> target = lanes.getVisible(context, targetLaneId(context, card, request));
    boolean changesLane = !target.value().getId().equals(card.getLaneId());
    boolean changesBoard = !target.boardId().equals(found.boardId());
    if (request.getKeepClaim() && (request.getClaimId().isEmpty() || changesBoard)) {
      throw Refusal.invalid("keep_claim", "needs a claim_id, and a lane of the same board");
    }
    Card moved =
        (changesLane && !request.getKeepClaim() ? CardAttempts.afresh(card) : card.toBuilder())
            .setLaneId(target.value().getId())
            .build();
    if (changesBoard) {
      lanes.require(context, Permission.PERMISSION_ADD_CARDS, target);
    }
    if (changesLane) {
      LaneResource.checkTakesCards(target.value());
    }
    Card placed =
        changesBoard
            ? moveToBoard(context, card, moved, target.boardId(), request)
            : moveTo(context, found, moved, request.getPlacement());
    if (request.getKeepClaim()) {
      CardAttempts.keepAcross(context, placed);
    }
    context.overrides().note(card.getId(), request.getOverrideReason());
    return counts.add(placed);
  }

  private String targetLaneId(WriteContext context, Card card, MoveCardRequest request) {
    if (!request.getLaneId().isEmpty()) {
      return request.getLaneId();
    }
    // An anchor that the caller may not see is treated as one that does not exist.
    return context
        .find(store, Ordering.anchorOf(request.getPlacement()))
        .filter(
            anchor ->
                context.rights().allows(Permission.PERMISSION_READ_BOARD, anchor.getBoardId())
                    || anchor.getBoardId().equals(card.getBoardId()))
        .orElse(card)
        .getLaneId();
  }

  private Card moveToBoard(
      WriteContext context, Card card, Card moved, String boardId, MoveCardRequest request) {
    Map<String, FieldValue> carried =
        transfer.carry(context, card, boardId, request.getDropValues());
    return arrive(
        context,
        card,
        onBoard(boardId, ordering().place(context, boardId, moved, request.getPlacement()))
            .putAllValues(carried)
            .setNumber(ActivityTracker.nextCardNumber(context, boardId))
            .addAllLabelIds(LabelResource.matchOn(context, boardId, card.getLabelIdsList()))
            .build());
  }

  /** Takes a card back to a board that it has left, where its old number is still free. */
  public void returnTo(
      WriteContext context, Card card, Card past, List<String> idsAhead, RejectedValues rejected) {
    lanes.require(
        context, Permission.PERMISSION_ADD_CARDS, lanes.getVisible(context, past.getLaneId()));
    String boardId = past.getBoardId();
    Card moved = card.toBuilder().setLaneId(past.getLaneId()).build();
    Card none = Card.getDefaultInstance();
    Map<String, FieldValue> restored =
        values.checked(
            context,
            boardId,
            none,
            CardFieldValues.withoutDefaults(
                context, boardId, values.restored(context, past, none, rejected)));
    Card.Builder returned =
        onBoard(boardId, ordering().placeAfterAny(context, boardId, moved, idsAhead))
            .putAllValues(restored)
            .addAllApprovals(past.getApprovalsList())
            .setNumber(past.getNumber());
    if (past.hasLastOutcome()) {
      returned.setLastOutcome(past.getLastOutcome());
    }
    arrive(context, card, returned.build());
  }

  /** Leaves out what belongs to the board that it comes from. */
  private static Card.Builder onBoard(String boardId, Card card) {
    return card.toBuilder()
        .setBoardId(boardId)
        .clearReview()
        .clearApprovals()
        .clearLastOutcome()
        .clearTableId()
        .clearRecordId()
        .clearEpicId()
        .clearClaim()
        .clearLabelIds()
        .clearValues();
  }

  @CanIgnoreReturnValue
  private Card arrive(WriteContext context, Card card, Card placed) {
    String boardId = placed.getBoardId();
    Card arrived = context.saveNextVersionWithoutEvent(store, placed);
    // Two events, so that each board's watchers learn nothing of the other board.
    context.record(Events.of(EventType.EVENT_TYPE_LEFT, card.getBoardId(), card));
    context.record(Events.of(EventType.EVENT_TYPE_ARRIVED, boardId, arrived));
    resources.announceContents(context, EventType.EVENT_TYPE_ARRIVED, boardId, this, card.getId());
    for (TrashItem item : context.list(TrashBin.ITEM, TRASH_ITEMS.CARD_ID.eq(card.getId()))) {
      context.saveWithoutEvent(TrashBin.ITEM, item.toBuilder().setBoardId(boardId).build());
    }
    ActivityTracker.onBoard(context, card.getBoardId());
    ActivityTracker.onBoard(context, boardId);
    return arrived;
  }

  void expect(Prefetch prefetch, MoveCardRequest request) {
    prefetch.row(store, request.getCardId());
    prefetch.row(BoardStores.LANE, request.getLaneId());
    ordering().prefetch(prefetch, request.getPlacement());
  }

  Paginator.Page<Card> list(
      ReadContext context, Paginator pages, ListCardsRequest request, BoardResource<Board> boards) {
    Condition filter =
        DSL.and(
            CardFilters.toCondition(context, request.getFilter()),
            request.getIncludeArchived() ? DSL.noCondition() : CARDS.ARCHIVED.isFalse(),
            request.getNumber() == 0 ? DSL.noCondition() : CARDS.NUMBER.eq(request.getNumber()),
            request.getTitle().isEmpty()
                ? DSL.noCondition()
                : Sql.sameText(CARDS.TITLE, request.getTitle()));
    if (request.hasLaneId()) {
      return list(context, pages, request, filter, Optional::of);
    }
    String boardId = boards.authorize(context, request.getBoardId()).boardId();
    Condition onBoard = CARDS.BOARD_ID.eq(boardId).and(under(context, boards, boardId, true));
    return pages.list(context, request, store, onBoard.and(filter), CARDS.NUMBER);
  }

  @Override
  public String titleOf(Card card) {
    return card.getTitle();
  }

  @Override
  public void afterDelete(WriteContext context, CardCounts counts, Located<Card> found) {
    Card card = found.value();
    // Labels and epics stopped counting it when its lane went to the trash.
    counts.remove(
        context.get(BoardStores.LANE, card.getLaneId()).hasDeleteTime()
            ? card.toBuilder().clearLabelIds().clearEpicId().build()
            : card);
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Card> found) {
    counts.add(found.value());
    resources.announceContents(
        context, EventType.EVENT_TYPE_RESTORED, found.boardId(), this, found.cardId());
  }

  @Override
  public boolean dropSomeReferencesTo(WriteContext context, Set<String> ids) {
    return LinkRules.removeSomeLinksTo(context, ids);
  }
}

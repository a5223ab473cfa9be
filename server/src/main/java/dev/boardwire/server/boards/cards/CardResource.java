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
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.ordering.Ordering;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.Prefetch;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.UrlValidator;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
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
                "specialism")
            .references("epic_id", BoardStores.EPIC)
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
    if (card.hasSpecialism()) {
      specialisms.accept(card.getSpecialism());
    }
  }

  @Override
  protected Card complete(WriteContext change, Located<Card> current, Card edited) {
    for (String memberId : edited.getAssigneeIdsList()) {
      if (!current.value().getAssigneeIdsList().contains(memberId)) {
        checkAssignee(change, path("assignee_ids"), memberId);
      }
    }
    for (String labelId : edited.getLabelIdsList()) {
      if (!isOnBoard(change, BoardStores.LABEL, labelId, current.boardId())) {
        throw Refusal.invalid(path("label_ids"), labelId + " is not a label of this board");
      }
    }
    if (!edited.getEpicId().isEmpty()
        && !isOnBoard(change, BoardStores.EPIC, edited.getEpicId(), current.boardId())) {
      throw Refusal.invalid(path("epic_id"), "is not an epic of this board");
    }
    checkAttached(change, current, "cover.attachment_id", edited.getCover().getAttachmentId());
    String assetId = edited.getSpecialism().getAttachmentId();
    if (!assetId.equals(current.value().getSpecialism().getAttachmentId())) {
      checkAttached(change, current, "specialism.attachment_id", assetId);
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
                values.checked(change, current.boardId(), current.value(), edited.getValuesMap()));
    return (edited.getCover().equals(Cover.getDefaultInstance()) ? card.clearCover() : card)
        .build();
  }

  public static void checkAssignee(ReadContext reading, String field, String memberId) {
    if (MemberManager.findActive(reading, memberId).isEmpty()) {
      throw Refusal.invalid(field, memberId + " is not an active member of this workspace");
    }
  }

  private static boolean isAttached(ReadContext reading, Located<Card> card, String id) {
    return id.isEmpty() || isOnCard(reading, BoardStores.ATTACHMENT, id, card.cardId());
  }

  private void checkAttached(ReadContext reading, Located<Card> card, String field, String id) {
    if (!isAttached(reading, card, id)) {
      throw Refusal.invalid(path(field), "is not an attachment of this card");
    }
  }

  @Override
  public Card fit(ReadContext reading, Located<Card> current, Card past) {
    Card now = current.value();
    Card.Builder card = past.toBuilder().clearLabelIds().clearAssigneeIds();
    past.getLabelIdsList().stream()
        .filter(id -> isOnBoard(reading, BoardStores.LABEL, id, current.boardId()))
        .forEach(card::addLabelIds);
    past.getAssigneeIdsList().stream()
        .filter(
            id ->
                now.getAssigneeIdsList().contains(id)
                    || MemberManager.findActive(reading, id).isPresent())
        .forEach(card::addAssigneeIds);
    if (!isOnBoard(reading, BoardStores.EPIC, past.getEpicId(), current.boardId())) {
      card.clearEpicId();
    }
    if (!isAttached(reading, current, past.getCover().getAttachmentId())) {
      card.getCoverBuilder().clearAttachmentId();
    }
    String assetId = past.getSpecialism().getAttachmentId();
    if (!assetId.equals(now.getSpecialism().getAttachmentId())
        && !isAttached(reading, current, assetId)) {
      card.getSpecialismBuilder().clearAttachmentId();
    }
    if (!now.getRecordId().isEmpty()) {
      card.setTitle(now.getTitle()).setDescription(now.getDescription());
    }
    return card.build();
  }

  /** Returns an earlier version of a card with only the custom values that still fit. */
  public Card withRestoredValues(
      ReadContext reading, Card past, Card current, RejectedValues misfits) {
    return past.toBuilder()
        .clearValues()
        .putAllValues(values.restored(reading, past, current, misfits))
        .build();
  }

  @Override
  public void checkRequest(WriteContext change, Message request, Card card) {
    String claimId = CommonField.CLAIM_ID.text(request);
    if (!claimId.isEmpty()
        && !(claimId.equals(card.getClaim().getId())
            && card.getClaim().getHolderId().equals(change.caller().memberId())
            && change.now().isBefore(Times.toInstant(card.getClaim().getExpireTime())))) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_CLAIM_LAPSED,
          "Your claim on #%d has lapsed or ended, and another may have the card"
              .formatted(card.getNumber()));
    }
    super.checkRequest(change, request, card);
  }

  Card create(WriteContext change, CardCounts counts, CreateCardRequest request) {
    return create(change, counts, request, Card.getDefaultInstance());
  }

  /** The link has what needs no check: the record that the card stands for, or a copy's values. */
  public Card create(WriteContext change, CardCounts counts, CreateCardRequest request, Card link) {
    Located<Card> place = openParentOf(change, request.getCard());
    LaneResource.checkTakesCards(change.get(BoardStores.LANE, request.getCard().getLaneId()));
    Card draft =
        draft(
            change,
            new Located<>(link, place.boardId(), "", false),
            request.getCard(),
            request.getPlacement());
    int number = ActivityTracker.nextCardNumber(change, place.boardId());
    touch(change, place);
    Card card =
        change.create(
            store, place.boardId(), draft.toBuilder().mergeFrom(link).setNumber(number).build());
    change.noteOverrideReason(card.getId(), request.getOverrideReason());
    return counts.add(card);
  }

  Card update(WriteContext change, CardCounts counts, UpdateCardRequest request) {
    Located<Card> found = openToUpdate(change, request, request.getCard());
    Card current = counts.remove(found.value());
    change.noteOverrideReason(current.getId(), request.getOverrideReason());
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
              .putAllValues(values.withItems(change, current, edited, request))
              .build();
    }
    return counts.add(update(change, found, CardListEdits.edit(edited, request)));
  }

  Card move(WriteContext change, CardCounts counts, MoveCardRequest request) {
    Located<Card> found = openToChange(change, request, request.getCardId());
    Card card = counts.remove(found.value());
    Located<Lane> target = lanes.visible(change, targetLaneId(change, card, request));
    Card moved = card.toBuilder().setLaneId(target.value().getId()).build();
    boolean changesBoard = !target.boardId().equals(found.boardId());
    if (changesBoard) {
      lanes.require(change, Permission.PERMISSION_ADD_CARDS, target);
    }
    if (!moved.getLaneId().equals(card.getLaneId())) {
      LaneResource.checkTakesCards(target.value());
    }
    Card placed =
        changesBoard
            ? moveToBoard(change, card, moved, target.boardId(), request)
            : moveTo(change, found, moved, request.getPlacement());
    change.noteOverrideReason(card.getId(), request.getOverrideReason());
    return counts.add(placed);
  }

  private String targetLaneId(WriteContext change, Card card, MoveCardRequest request) {
    if (!request.getLaneId().isEmpty()) {
      return request.getLaneId();
    }
    // An anchor that the caller may not see is treated as one that does not exist.
    return change
        .find(store, Ordering.anchorOf(request.getPlacement()))
        .filter(
            anchor ->
                change.rights().allows(Permission.PERMISSION_READ_BOARD, anchor.getBoardId())
                    || anchor.getBoardId().equals(card.getBoardId()))
        .orElse(card)
        .getLaneId();
  }

  private Card moveToBoard(
      WriteContext change, Card card, Card moved, String boardId, MoveCardRequest request) {
    Map<String, FieldValue> carried =
        transfer.carry(change, card, boardId, request.getDropValues());
    return arrive(
        change,
        card,
        onBoard(boardId, ordering().place(change, boardId, moved, request.getPlacement()))
            .putAllValues(carried)
            .setNumber(ActivityTracker.nextCardNumber(change, boardId))
            .addAllLabelIds(LabelResource.matchOn(change, boardId, card.getLabelIdsList()))
            .build());
  }

  /** Takes a card back to a board that it has left, where its old number is still free. */
  public void returnTo(
      WriteContext change, Card card, Card past, List<String> idsAhead, RejectedValues misfits) {
    lanes.require(change, Permission.PERMISSION_ADD_CARDS, lanes.visible(change, past.getLaneId()));
    String boardId = past.getBoardId();
    Card moved = card.toBuilder().setLaneId(past.getLaneId()).build();
    Card none = Card.getDefaultInstance();
    Map<String, FieldValue> restored =
        values.checked(
            change,
            boardId,
            none,
            CardFieldValues.withoutDefaults(
                change, boardId, values.restored(change, past, none, misfits)));
    arrive(
        change,
        card,
        onBoard(boardId, ordering().placeAfterAny(change, boardId, moved, idsAhead))
            .putAllValues(restored)
            .addAllApprovals(past.getApprovalsList())
            .setNumber(past.getNumber())
            .build());
  }

  /** Leaves out what belongs to the board that it comes from. */
  private static Card.Builder onBoard(String boardId, Card card) {
    return card.toBuilder()
        .setBoardId(boardId)
        .clearReview()
        .clearApprovals()
        .clearTableId()
        .clearRecordId()
        .clearEpicId()
        .clearClaim()
        .clearLabelIds()
        .clearValues();
  }

  @CanIgnoreReturnValue
  private Card arrive(WriteContext change, Card card, Card placed) {
    String boardId = placed.getBoardId();
    Card arrived = change.saveNextVersion(store, placed);
    // Two events, so that each board's watchers learn nothing of the other board.
    change.record(Events.of(EventType.EVENT_TYPE_LEFT, card.getBoardId(), card));
    change.record(Events.of(EventType.EVENT_TYPE_ARRIVED, boardId, arrived));
    resources.announceContents(change, EventType.EVENT_TYPE_ARRIVED, boardId, this, card.getId());
    for (TrashItem item :
        change.list(BoardStores.TRASH_ITEM, TRASH_ITEMS.CARD_ID.eq(card.getId()))) {
      change.save(BoardStores.TRASH_ITEM, item.toBuilder().setBoardId(boardId).build());
    }
    ActivityTracker.onBoard(change, card.getBoardId());
    ActivityTracker.onBoard(change, boardId);
    return arrived;
  }

  void expect(Prefetch lookahead, MoveCardRequest request) {
    lookahead.row(store, request.getCardId());
    lookahead.row(BoardStores.LANE, request.getLaneId());
    ordering().prefetch(lookahead, request.getPlacement());
  }

  Paginator.Page<Card> list(
      ReadContext reading, Paginator pages, ListCardsRequest request, BoardResource<Board> boards) {
    Condition filter =
        DSL.and(
            CardFilters.toCondition(reading, request.getFilter()),
            request.getIncludeArchived() ? DSL.noCondition() : CARDS.ARCHIVED.isFalse(),
            request.getNumber() == 0 ? DSL.noCondition() : CARDS.NUMBER.eq(request.getNumber()),
            request.getTitle().isEmpty()
                ? DSL.noCondition()
                : Sql.sameText(CARDS.TITLE, request.getTitle()));
    if (request.hasLaneId()) {
      return list(reading, pages, request, filter, any -> true);
    }
    String boardId = boards.open(reading, request.getBoardId()).boardId();
    Condition onBoard = CARDS.BOARD_ID.eq(boardId).and(under(reading, boards, boardId, true));
    return pages.list(reading, request, store, onBoard.and(filter), CARDS.NUMBER);
  }

  @Override
  public String titleOf(Card card) {
    return card.getTitle();
  }

  @Override
  public void afterDelete(WriteContext change, CardCounts counts, Located<Card> found) {
    Card card = found.value();
    // Labels and epics stopped counting it when its lane went to the trash.
    counts.remove(
        change.get(BoardStores.LANE, card.getLaneId()).hasDeleteTime()
            ? card.toBuilder().clearLabelIds().clearEpicId().build()
            : card);
  }

  @Override
  public void afterRestore(WriteContext change, CardCounts counts, Located<Card> found) {
    counts.add(found.value());
    resources.announceContents(
        change, EventType.EVENT_TYPE_RESTORED, found.boardId(), this, found.cardId());
  }
}

package dev.boardwire.server.boards.lanes;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.LANES;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TableRecord;
import java.util.List;
import java.util.function.Supplier;
import org.jooq.Condition;

/**
 * What a protected lane refuses, and the admin's logged override of that. Gates and record boards
 * decide what counts as an entry or an edit; this decides whether the change may go on.
 */
public final class LaneProtection {

  private record Overridden(String id) {}

  private LaneProtection() {}

  /** Refuses to put a card in a protected lane, unless an admin overrides that. */
  public static void checkEntry(WriteContext context, Lane lane, Card card) {
    refuseUnlessOverridden(
        context,
        lane,
        card,
        () ->
            "The lane %s is protected: only the gate of %s can put %s there"
                .formatted(
                    Texts.quote(lane.getName()),
                    gateOf(context, lane),
                    Texts.quote(card.getTitle())));
  }

  /** Refuses a change to a part of a card in a protected lane, unless an admin overrides that. */
  public static void checkEdit(WriteContext context, Lane lane, Card card, String part) {
    refuseUnlessOverridden(
        context,
        lane,
        card,
        () ->
            "The %s of %s cannot change in the protected lane %s. Move the card back first, or have the board's admin give an override reason"
                .formatted(part, Texts.quote(card.getTitle()), Texts.quote(lane.getName())));
  }

  /** Returns the name of a gate that protects a lane, in quotes. */
  public static String gateOf(ReadContext context, Lane lane) {
    return Texts.quote(context.get(BoardStores.LANE, lane.getSourceGateIds(0)).getName());
  }

  /**
   * Refuses with a message, unless the request gives a reason and the caller manages the lane's
   * board. The reason is then logged, once for the subject: a card, a record, a board or a table.
   */
  public static void refuseUnlessOverridden(
      WriteContext context, Lane lane, Message subject, Supplier<String> message) {
    String id = ProtoFields.text(subject, "id");
    String boardId = lane.getBoardId();
    String reason = context.overrides().reasonFor(id);
    boolean isOnBoard = subject instanceof Card || subject instanceof Board;
    if (!context.rights().allows(Permission.PERMISSION_READ_BOARD, boardId) && !isOnBoard) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_LANE_PROTECTED,
          "A protected lane of a board that you cannot see forbids this change. Ask that board's admin");
    }
    if (reason.isBlank()) {
      throw new Refusal(ErrorReason.ERROR_REASON_LANE_PROTECTED, message.get());
    }
    context.require(Permission.PERMISSION_MANAGE_LANES, boardId, "board", boardId);
    if (context.mark(new Overridden(id))) {
      String scopeId =
          subject instanceof Card card
              ? card.getBoardId()
              : subject instanceof TableRecord record ? record.getTableId() : id;
      context.record(
          Events.of(EventType.EVENT_TYPE_OVERRIDDEN, scopeId, subject).toBuilder()
              .setReason(reason)
              .build());
    }
  }

  /** Returns a board's protected lanes, also those in the trash, which can come back. */
  public static List<Lane> lanesOf(ReadContext context, String boardId) {
    return context.list(BoardStores.LANE, LANES.BOARD_ID.eq(boardId).and(LANES.PROTECTED.isTrue()));
  }

  /**
   * Refuses a change to one field of many cards, or of their records, if a protected lane has one
   * of them.
   *
   * @param owner the board or the table that has the field
   * @param changed matches the cards whose value changes
   */
  public static void checkFieldChange(
      WriteContext context,
      Message owner,
      String boardId,
      FieldDefinition field,
      Condition changed) {
    for (Lane lane : lanesOf(context, boardId)) {
      Condition inLane = CARDS.LANE_ID.eq(lane.getId()).and(CARDS.DELETE_TIME.isNull());
      if (!lane.getFreeFieldKeysList().contains(field.getKey())
          && !context.firstIds(BoardStores.CARD, inLane.and(changed), 1).isEmpty()) {
        refuseFieldChange(context, lane, owner, field);
      }
    }
  }

  /** Refuses a change of a field's values in a protected lane, unless an admin overrides that. */
  public static void refuseFieldChange(
      WriteContext context, Lane lane, Message owner, FieldDefinition field) {
    refuseUnlessOverridden(
        context,
        lane,
        owner,
        () ->
            "This would change the field %s in the protected lane %s. Move its cards back first, list the field as free at the gate of %s, or have the board's admin give an override reason"
                .formatted(
                    Texts.quote(field.getLabel()),
                    Texts.quote(lane.getName()),
                    gateOf(context, lane)));
  }
}

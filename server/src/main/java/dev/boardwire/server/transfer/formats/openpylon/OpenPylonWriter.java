package dev.boardwire.server.transfer.formats.openpylon;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;
import static dev.boardwire.server.platform.schema.Tables.LANES;

import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.transfer.boards.BoardRowReader;
import dev.boardwire.server.transfer.io.ExportStream;
import dev.boardwire.server.transfer.io.PortableText;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Lane;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Writes what OpenPylon can hold of a board. It has nothing archived, and one checklist for a card.
 */
public record OpenPylonWriter(BoardRowReader live, ExportStream output) {
  public void write() {
    Board board = live.board();
    ObjectNode head =
        withTimes(
            Json.object()
                .put("id", board.getId())
                .put("title", board.getName())
                .put("color", hexOf(board.getColor())),
            board);
    head.putObject("settings")
        .put(
            "attachmentMode", PortableText.wordFor(board.getSettings().getAttachmentMode(), "link"))
        .put("background", PortableText.wordFor(board.getSettings().getBackground(), "none"));
    output.write(Json.write(head).replaceFirst("}$", ""));
    BoardResources resources = live.resources();
    List<String> laneIds = new ArrayList<>();
    output.writeMember(
        "labels",
        "[]",
        elements ->
            live.read(
                resources.labels(),
                label ->
                    elements.accept(
                        Json.write(
                            Json.object()
                                .put("id", label.getId())
                                .put("name", label.getName())
                                .put("color", hexOf(label.getColor()))))));
    output.writeMember(
        "columns",
        "[]",
        elements ->
            live.read(
                resources.lanes(),
                LANES.ARCHIVED.isFalse(),
                lane -> {
                  laneIds.add(lane.getId());
                  elements.accept(Json.write(toColumn(lane)));
                }));
    output.writeMember(
        "cards",
        "{}",
        elements ->
            live.read(
                resources.cards(),
                CARDS.ARCHIVED.isFalse().and(Sql.isAnyOf(CARDS.LANE_ID, laneIds)),
                card -> elements.accept("\"" + card.getId() + "\": " + Json.write(toCard(card)))));
    output.write("}\n");
  }

  private ObjectNode toColumn(Lane lane) {
    return Json.object()
        .put("id", lane.getId())
        .put("title", lane.getName())
        .put("width", PortableText.wordFor(lane.getWidth(), "standard"))
        .put("color", hueOf(lane.getColor()))
        .put("collapsed", lane.getCollapsed())
        .put("wipLimit", lane.getWipLimit() == 0 ? null : Integer.valueOf(lane.getWipLimit()))
        .set(
            "cardIds",
            Json.array(
                live.context()
                    .firstIds(
                        BoardStores.CARD,
                        DSL.and(
                            CARDS.LANE_ID.eq(lane.getId()),
                            CARDS.ARCHIVED.isFalse(),
                            CARDS.DELETE_TIME.isNull()),
                        Integer.MAX_VALUE,
                        CARDS.RANK)));
  }

  private ObjectNode toCard(Card card) {
    ObjectNode json =
        withTimes(
            Json.object()
                .put("id", card.getId())
                .put("title", card.getTitle())
                .put("description", card.getDescription())
                .put("dueDate", card.hasDue() ? PortableText.textOf(card.getDue()) : null)
                .put("coverColor", hueOf(card.getCover().getColor()))
                .put("priority", PortableText.wordFor(card.getPriority(), "none"))
                .set("labels", Json.array(card.getLabelIdsList())),
            card);
    ArrayNode items = json.putArray("checklist");
    ArrayNode attachments = json.putArray("attachments");
    ArrayNode comments = json.putArray("comments");
    Badges badges = card.getBadges();
    for (Checklist list :
        held(
            badges.getCheckItems(),
            BoardStores.CHECKLIST,
            CHECKLISTS.CARD_ID.eq(card.getId()),
            CHECKLISTS.RANK)) {
      held(1, BoardStores.CHECK_ITEM, CHECK_ITEMS.CHECKLIST_ID.eq(list.getId()), CHECK_ITEMS.RANK)
          .forEach(
              item ->
                  items
                      .addObject()
                      .put("id", item.getId())
                      .put("text", item.getText())
                      .put("checked", item.getDone()));
    }
    held(
            badges.getAttachments(),
            BoardStores.ATTACHMENT,
            ATTACHMENTS.CARD_ID.eq(card.getId()).and(ATTACHMENTS.SHA256.eq("")),
            ATTACHMENTS.CREATE_TIME,
            ATTACHMENTS.ID)
        .forEach(
            link ->
                attachments
                    .addObject()
                    .put("id", link.getId())
                    .put("name", link.getName())
                    .put("path", link.getUrl() + link.getPath())
                    .put("mode", link.getMode().isEmpty() ? "link" : link.getMode()));
    held(
            badges.getComments(),
            BoardStores.COMMENT,
            COMMENTS.CARD_ID.eq(card.getId()),
            COMMENTS.CREATE_TIME,
            COMMENTS.ID)
        .forEach(
            comment ->
                comments
                    .addObject()
                    .put("id", comment.getId())
                    .put("text", comment.getText())
                    .put("createdAt", Times.toInstant(comment.getCreateTime()).toString()));
    return json;
  }

  /** The badge spares a query where there are none. */
  private <M extends Message> List<M> held(
      int badge, Store<M> store, Condition condition, Field<?>... order) {
    List<M> found = new ArrayList<>();
    AtomicLong bytes = new AtomicLong();
    if (badge > 0) {
      live.context()
          .scan(
              store,
              condition.and("delete_time is null"),
              List.of(order),
              row -> {
                if (bytes.addAndGet(row.getSerializedSize()) > Limits.IMPORT_ELEMENT_BYTES) {
                  throw Refusal.overLimit(
                      "A card has over 8 MiB of "
                          + store.noun()
                          + "s. Export the board as Boardwire's JSON");
                }
                return found.add(row);
              });
    }
    return found;
  }

  private static ObjectNode withTimes(ObjectNode json, Message resource) {
    return json.put(
            "createdAt",
            Times.toInstant((Timestamp) ProtoFields.get(resource, "create_time")).toString())
        .put(
            "updatedAt",
            Times.toInstant((Timestamp) ProtoFields.get(resource, "update_time")).toString());
  }

  private static String hexOf(String color) {
    return color.isEmpty() ? "#8590A2" : color;
  }

  private static @Nullable String hueOf(String color) {
    return color.isEmpty() ? null : Long.toString(OklchHues.ofHex(color));
  }
}

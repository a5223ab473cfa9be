package dev.boardwire.server.boards.anchors;

import static dev.boardwire.server.platform.schema.Tables.ANCHORS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;
import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;

import com.google.common.collect.Lists;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.boards.trash.Trash;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.AssetReference;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.TrashKind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of anchors. */
public final class AnchorResource extends BoardResource<Anchor> {
  private final BoardResources resources;

  public AnchorResource(BoardResources resources) {
    super(
        new ResourceType<>(
                BoardStores.ANCHOR, TrashKind.TRASH_KIND_ANCHOR, Permission.PERMISSION_COMMENT)
            .in(resources.cards(), ANCHORS.CARD_ID)
            .editable("place", "reference", "resolved")
            .exported("misplaced"));
    this.resources = resources;
  }

  @Override
  public void check(Anchor anchor) {
    AnchorGeometry.check(path("place"), anchor.getPlace());
    Json.check(path("reference.data_json"), anchor.getReference().getDataJson());
  }

  @Override
  protected Anchor resolve(WriteContext context, Located<Anchor> current, Anchor edited) {
    Anchor before = current.value();
    String callerId = context.caller().memberId();
    Anchor.Builder anchor = edited.toBuilder();
    if (!edited.getPlace().equals(before.getPlace())
        || !edited.getReference().equals(before.getReference())) {
      if (!before.getId().isEmpty() && !before.getCreatorId().equals(callerId)) {
        require(context, Permission.PERMISSION_EDIT_CARDS, current);
      }
      Specialism body = context.get(BoardStores.CARD, current.cardId()).getSpecialism();
      SpecialismValidator.checkFits(path("place"), body, edited.getPlace());
      anchor.clearMisplaced();
      if (!edited.hasReference()) {
        anchor.setReference(referenceTo(body));
      }
    }
    if (edited.getResolved() != before.getResolved()) {
      anchor.setResolverId(edited.getResolved() ? callerId : "");
    }
    return anchor.build();
  }

  private static AssetReference referenceTo(Specialism body) {
    return AssetReference.newBuilder()
        .setId(body.getAttachmentId().isEmpty() ? body.getUrl() : body.getAttachmentId())
        .setType(SpecialismValidator.wordFor(body))
        .setDataJson(
            body.getAssetVersion().isEmpty()
                ? ""
                : Json.write(Json.object().put("version", body.getAssetVersion())))
        .build();
  }

  @Override
  public String titleOf(Anchor anchor) {
    return "An anchor in " + anchor.getReference().getType();
  }

  @Override
  public void checkMayDelete(WriteContext context, Located<Anchor> found) {
    requireOwnOrAdmin(context, found, found.value().getCreatorId());
  }

  /** Marks the anchors that do not fit a card's new specialism, and unmarks those that do again. */
  public static void react(WriteContext context, Event event) {
    if (event.getType() == EventType.EVENT_TYPE_UPDATED
        && event.getResource().hasCard()
        && event.getChangedFieldsList().contains("specialism")) {
      Card card = context.get(BoardStores.CARD, event.getResource().getCard().getId());
      List<String> ids = new ArrayList<>();
      context.scan(
          BoardStores.ANCHOR,
          ANCHORS.CARD_ID.eq(card.getId()),
          anchor ->
              anchor.getMisplaced()
                      != SpecialismValidator.fits(card.getSpecialism(), anchor.getPlace())
                  || ids.add(anchor.getId()));
      context.prefetch(BoardStores.ANCHOR, ids);
      ids.stream()
          .sorted()
          .map(id -> context.get(BoardStores.ANCHOR, id))
          .forEach(
              anchor ->
                  context.updateComputed(
                      BoardStores.ANCHOR,
                      card.getBoardId(),
                      anchor.toBuilder().setMisplaced(!anchor.getMisplaced()).build()));
    }
  }

  private List<Located<Comment>> threadOf(ReadContext context, Anchor anchor, Condition state) {
    List<String> ids =
        context.firstIds(
            BoardStores.COMMENT,
            DSL.and(
                COMMENTS.CARD_ID.eq(anchor.getCardId()),
                COMMENTS.ANCHOR_ID.eq(anchor.getId()),
                state),
            Integer.MAX_VALUE,
            COMMENTS.ID);
    return Lists.transform(ids, id -> resources.comments().locate(context, id).orElseThrow());
  }

  /** Matches the comments that went to the trash with an anchor, and are still there. */
  private static Condition wentWith(ReadContext context, Anchor deleted) {
    return COMMENTS
        .DELETE_TIME
        .eq(Times.toInstant(deleted.getDeleteTime()))
        .and(COMMENTS.WITH_ANCHOR)
        .and(
            COMMENTS.ID.in(
                DSL.select(TRASH_ITEMS.ID)
                    .from(TRASH_ITEMS)
                    .where(
                        TrashBin.ITEM.in(context), TRASH_ITEMS.CARD_ID.eq(deleted.getCardId()))));
  }

  @Override
  public void afterDelete(WriteContext context, CardCounts counts, Located<Anchor> found) {
    List<Located<Comment>> thread = threadOf(context, found.value(), COMMENTS.DELETE_TIME.isNull());
    List<String> ids = new ArrayList<>();
    for (Located<Comment> comment : thread) {
      Trash.put(context, counts, resources.comments(), comment);
      ids.add(comment.value().getId());
    }
    mark(context, ids, true);
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Anchor> found) {
    List<String> ids = new ArrayList<>();
    for (Located<Comment> comment :
        threadOf(context, found.value(), wentWith(context, found.value()))) {
      Trash.takeOut(context, counts, resources.comments(), comment);
      ids.add(comment.value().getId());
    }
    mark(context, ids, false);
  }

  private static void mark(WriteContext context, List<String> ids, boolean wentWithAnchor) {
    context
        .sql()
        .update(COMMENTS)
        .set(COMMENTS.WITH_ANCHOR, wentWithAnchor)
        .where(BoardStores.COMMENT.in(context), Sql.isAnyOf(COMMENTS.ID, ids))
        .execute();
  }

  @Override
  public void beforePurge(WriteContext context, Set<String> ids) {
    context
        .list(store, Sql.isAnyOf(ANCHORS.ID, ids).and(ANCHORS.DELETE_TIME.isNotNull()))
        .forEach(
            anchor ->
                threadOf(context, anchor, wentWith(context, anchor))
                    .forEach(
                        comment ->
                            Trash.destroy(context, resources.comments(), comment.value().getId())));
  }
}

package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.Permission.PERMISSION_COMMENT;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_BOARD;

import dev.boardwire.server.engine.read.ReadContext;
import java.util.Optional;
import org.jooq.Condition;

/** The comments on all cards. */
final class CommentSource {
  private CommentSource() {}

  static RowSource open(ReadContext context) {
    RowSource source =
        new RowSource(
            SourceCatalog.COMMENTS,
            "Comments",
            COMMENTS
                .join(CARDS)
                .on(CARDS.WORKSPACE_ID.eq(COMMENTS.WORKSPACE_ID), CARDS.ID.eq(COMMENTS.CARD_ID)),
            COMMENTS.ID,
            "uuid",
            CardSource.visible(context).and(COMMENTS.DELETE_TIME.isNull()));
    source.boardColumn = Optional.of(CARDS.BOARD_ID);
    source.isAffectedBy = event -> !event.getBoardId().isEmpty();
    source.add(
        SourceColumn.relation(
            "card", "Card", COMMENTS.CARD_ID, LookupColumns.in(context, CARDS.TITLE, CARDS)),
        LookupColumns.person(context, "author", "Author", COMMENTS.AUTHOR_ID),
        SourceColumn.text("imported_author", "Imported author", COMMENTS.AUTHOR_NAME).hidden(),
        SourceColumn.text("text", "Text", COMMENTS.TEXT).with(meta -> meta.setRequired(true)),
        SourceColumn.of("created", "Created", FIELD_TYPE_DATETIME, COMMENTS.CREATE_TIME));
    Condition isOwn =
        context
            .rights()
            .allows(PERMISSION_COMMENT, CARDS.BOARD_ID)
            .and(LookupColumns.isCaller(context, COMMENTS.AUTHOR_ID));
    source.offer(isOwn, "edit");
    source.offer(
        isOwn.or(context.rights().allows(PERMISSION_EDIT_BOARD, CARDS.BOARD_ID)), "delete");
    return source;
  }
}

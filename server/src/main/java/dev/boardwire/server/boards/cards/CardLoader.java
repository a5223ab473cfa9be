package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.LABELS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;

import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardFilter;
import dev.boardwire.v1.CardLinks;
import dev.boardwire.v1.CardTiming;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.ListCommentsRequest;
import dev.boardwire.v1.LoadCardResponse;
import dev.boardwire.v1.Member;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Reads a card with all that a screen shows of it. */
final class CardLoader {
  private final ReadContext context;
  private final Set<String> memberIds = new HashSet<>();
  private int bytes;

  private CardLoader(ReadContext context) {
    this.context = context;
  }

  static LoadCardResponse load(
      ReadContext context, BoardResources resources, Paginator pages, Card card, CardLinks links) {
    CardLoader loader = new CardLoader(context);
    Paginator.Page<Comment> comments =
        resources
            .comments()
            .list(
                context,
                pages,
                ListCommentsRequest.newBuilder().setCardId(card.getId()).build(),
                DSL.noCondition(),
                Optional::of);
    LoadCardResponse.Builder response =
        LoadCardResponse.newBuilder()
            .setCard(card)
            .setCardLinks(links)
            .addAllComments(comments.items())
            .setNextCommentsToken(comments.nextToken())
            .setTiming(
                CardFilters.timingsOf(context, CardFilter.getDefaultInstance(), List.of(card))
                    .getOrDefault(card.getId(), CardTiming.getDefaultInstance()))
            .addAllLabels(
                loader.read(
                    BoardStores.LABEL, Sql.isAnyOf(LABELS.ID, card.getLabelIdsList()), LABELS.ID));
    Function<Store<?>, Condition> onCard =
        store -> resources.of(store).under(context, resources.cards(), card.getId(), true);
    response
        .addAllChecklists(
            loader.read(
                BoardStores.CHECKLIST, onCard.apply(BoardStores.CHECKLIST), CHECKLISTS.RANK))
        .addAllCheckItems(
            loader.read(
                BoardStores.CHECK_ITEM,
                onCard.apply(BoardStores.CHECK_ITEM),
                CHECK_ITEMS.CHECKLIST_ID,
                CHECK_ITEMS.RANK))
        .addAllAttachments(
            loader.read(
                BoardStores.ATTACHMENT,
                onCard.apply(BoardStores.ATTACHMENT),
                ATTACHMENTS.CREATE_TIME,
                ATTACHMENTS.ID))
        .setIncomplete(loader.bytes > Limits.PAGE_BYTES);
    loader.noteIdsIn(response.clone().clearCardLinks().build());
    return response.addAllPeople(loader.people()).build();
  }

  private <M extends Message> List<M> read(Store<M> store, Condition condition, Field<?>... order) {
    List<M> found = new ArrayList<>();
    context.scan(
        store,
        condition,
        List.of(order),
        row -> {
          bytes += row.getSerializedSize();
          return bytes <= Limits.PAGE_BYTES && found.add(row);
        });
    return found;
  }

  /** Any id may be a member's: an author's, an approver's, or the value of a custom field. */
  private void noteIdsIn(Object value) {
    if (value instanceof Message message) {
      message
          .getAllFields()
          .forEach(
              (field, part) -> {
                if (!field.getName().equals("id")) {
                  noteIdsIn(part);
                }
              });
    } else if (value instanceof List<?> items) {
      items.forEach(this::noteIdsIn);
    } else if (value instanceof String text && Ids.isUuid(text)) {
      memberIds.add(text);
    }
  }

  private List<Member> people() {
    return context
        .sql()
        .select(MEMBERS.ID, MEMBERS.NAME, MEMBERS.HANDLE)
        .from(MEMBERS)
        .where(AccessStores.MEMBER.in(context), Sql.isAnyOf(MEMBERS.ID, memberIds))
        .orderBy(MEMBERS.ID)
        .fetch(
            row ->
                Member.newBuilder()
                    .setId(row.value1())
                    .setName(row.value2())
                    .setHandle(row.value3())
                    .build());
  }
}

package dev.boardwire.server.boards.cards;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.CardBadges;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Placement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Duplicates one card, with its checklists and attachments. */
final class CardDuplicator {

  private final WriteContext context;
  private final BoardResources resources;
  private final CardResource cards;
  private final Map<String, String> newIds = new HashMap<>();

  CardDuplicator(WriteContext context, BoardResources resources) {
    this.context = context;
    this.resources = resources;
    cards = resources.get(CardResource.class);
  }

  /** Returns the copy's id. */
  String of(String cardId, String chosenId) {
    Card original = cards.get(context, cardId);
    context.require(Permission.PERMISSION_READ_BOARD, original.getBoardId(), "card", cardId);
    String id =
        IdRegistry.take(context, "copy_id", cards.store.noun(), original.getBoardId(), chosenId);
    Card.Builder draft =
        cards
            .prepareForRestore(
                context,
                new Located<>(Card.getDefaultInstance(), original.getBoardId(), "", false),
                original)
            .toBuilder()
            .setTitle(Texts.nameOfCopy(original.getTitle()));
    context.get(BoardStores.BOARD, original.getBoardId()).getFieldsList().stream()
        .filter(FieldDefinition::getUnique)
        .forEach(field -> draft.removeValues(field.getKey()));
    Card copied =
        Card.newBuilder()
            .setId(id)
            .putAllValues(draft.getValuesMap())
            .addAllBlockerIds(draft.getBlockerIdsList())
            .setParentId(draft.getParentId())
            .addAllRelatedIds(draft.getRelatedIdsList())
            .build();
    draft.clearBlockerIds().clearParentId().clearRelatedIds();
    draft.putAllValues(
        CardFieldValues.withoutDefaults(context, original.getBoardId(), copied.getValuesMap()));
    CreateCardRequest request =
        CreateCardRequest.newBuilder()
            .setCard(draft)
            .setPlacement(Placement.newBuilder().setAfterId(cardId))
            .build();
    Card copy =
        CardCounts.around(context, counts -> cards.create(context, counts, request, copied));
    newIds.put(cardId, copy.getId());
    Stream.of(
            resources.of(BoardStores.CHECKLIST),
            resources.of(BoardStores.CHECK_ITEM),
            resources.of(BoardStores.ATTACHMENT))
        .forEach(kind -> copyAll(kind, original));
    CardBadges.recount(context, copy.getId());
    Card.Builder covered = context.get(BoardStores.CARD, copy.getId()).toBuilder();
    Optional.ofNullable(newIds.get(original.getCover().getAttachmentId()))
        .ifPresent(newId -> covered.getCoverBuilder().setAttachmentId(newId));
    Optional.ofNullable(newIds.get(original.getSpecialism().getAttachmentId()))
        .ifPresent(newId -> covered.getSpecialismBuilder().setAttachmentId(newId));
    return context.update(BoardStores.CARD, copy.getBoardId(), covered.build()).getId();
  }

  /** A change that grows too large is refused, which bounds this. */
  private <M extends Message> void copyAll(BoardResource<M> kind, Card original) {
    context.scan(
        kind.store,
        kind.under(context, cards, original.getId(), true),
        List.of(requireNonNull(kind.store.table().field("create_time")), kind.store.idColumn()),
        row -> {
          BoardResource.Parent parent = kind.parentOf(row);
          M copy =
              context.create(
                  kind.store,
                  original.getBoardId(),
                  ProtoFields.edit(
                      row,
                      builder -> {
                        ProtoFields.set(builder, "id", "");
                        ProtoFields.set(
                            builder,
                            parent.column().getName(),
                            requireNonNull(newIds.get(parent.idIn(row))));
                      }));
          newIds.put(kind.store.idOf(row), kind.store.idOf(copy));
          return true;
        });
  }
}

package dev.boardwire.server.boards.links;

import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.GetLinksRequest;
import dev.boardwire.v1.GetLinksResponse;
import dev.boardwire.v1.LinkCardsRequest;
import dev.boardwire.v1.LinkServiceGrpc;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.UnlinkCardsRequest;
import java.util.List;

/**
 * Serves links. A link is a field of one of its two cards, so making one is an edit of that card.
 */
public record LinkGrpcService(BoardResource<Card> cards) implements RpcService {
  /**
   * A link as it is stored: the card that holds it, its field there, and the card that it names.
   */
  private record StoredLink(String holderId, FieldDescriptor field, String targetId) {
    static StoredLink of(String cardId, LinkType type, String otherId) {
      return switch (type) {
        case LINK_TYPE_BLOCKS -> in(otherId, Card.BLOCKER_IDS_FIELD_NUMBER, cardId);
        case LINK_TYPE_BLOCKED_BY -> in(cardId, Card.BLOCKER_IDS_FIELD_NUMBER, otherId);
        case LINK_TYPE_CHILD_OF -> in(cardId, Card.PARENT_ID_FIELD_NUMBER, otherId);
        case LINK_TYPE_PARENT_OF -> in(otherId, Card.PARENT_ID_FIELD_NUMBER, cardId);
        case LINK_TYPE_RELATES_TO -> in(cardId, Card.RELATED_IDS_FIELD_NUMBER, otherId);
        case LINK_TYPE_UNSPECIFIED, UNRECOGNIZED -> throw Refusal.invalid("type", "is required");
      };
    }

    private static StoredLink in(String holderId, int fieldNumber, String targetId) {
      return new StoredLink(
          holderId, Card.getDescriptor().findFieldByNumber(fieldNumber), targetId);
    }

    StoredLink reversed() {
      return new StoredLink(targetId, field, holderId);
    }

    List<?> targetsIn(Card card) {
      return field.isRepeated() ? (List<?>) card.getField(field) : List.of(card.getField(field));
    }

    boolean exists(ReadContext context) {
      return context
          .find(BoardStores.CARD, holderId)
          .filter(card -> targetsIn(card).contains(targetId))
          .isPresent();
    }
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.writeVoid(LinkServiceGrpc.getLinkCardsMethod(), this::linkCards);
    rpcs.writeVoid(LinkServiceGrpc.getUnlinkCardsMethod(), this::unlinkCards);
    rpcs.read(LinkServiceGrpc.getGetLinksMethod(), this::getLinks);
  }

  private void linkCards(WriteContext context, LinkCardsRequest request) {
    if (request.getCardId().equals(request.getOtherCardId())) {
      throw Refusal.invalid("other_card_id", "must not be the card itself");
    }
    StoredLink link =
        StoredLink.of(request.getCardId(), request.getType(), request.getOtherCardId());
    Located<Card> found = cards.authorize(context, link.holderId());
    Card holder = found.value();
    if (link.exists(context)
        || (request.getType() == LinkType.LINK_TYPE_RELATES_TO
            && link.reversed().exists(context)
            && isVisible(context, link.targetId()))) {
      return;
    }
    FieldDescriptor field = link.field();
    if (!field.isRepeated() && !holder.getParentId().isEmpty()) {
      throw Refusal.wrongState(
          "%s has another parent. Unlink that first".formatted(Texts.quote(holder.getTitle())));
    }
    if (field.isRepeated() && holder.getRepeatedFieldCount(field) >= Limits.itemsOf(field)) {
      throw Refusal.overLimit(
          "%s has the most links of this type that it can, %,d"
              .formatted(Texts.quote(holder.getTitle()), Limits.itemsOf(field)));
    }
    Card linked =
        (field.isRepeated()
                ? holder.toBuilder().addRepeatedField(field, link.targetId())
                : holder.toBuilder().setField(field, link.targetId()))
            .build();
    LinkRules.checkAdded(context, holder, linked);
    cards.save(context, EventType.EVENT_TYPE_UPDATED, found, linked);
  }

  private void unlinkCards(WriteContext context, UnlinkCardsRequest request) {
    StoredLink link =
        StoredLink.of(request.getCardId(), request.getType(), request.getOtherCardId());
    remove(context, link);
    if (request.getType() == LinkType.LINK_TYPE_RELATES_TO
        && link.reversed().exists(context)
        && isVisible(context, link.targetId())) {
      remove(context, link.reversed());
    }
  }

  private void remove(WriteContext context, StoredLink link) {
    Located<Card> found = cards.authorize(context, link.holderId());
    if (link.exists(context)) {
      Card.Builder card = found.value().toBuilder().clearField(link.field());
      link.targetsIn(found.value()).stream()
          .filter(id -> !id.equals(link.targetId()))
          .forEach(id -> card.addRepeatedField(link.field(), id));
      cards.save(context, EventType.EVENT_TYPE_UPDATED, found, card.build());
    }
  }

  private GetLinksResponse getLinks(ReadContext context, GetLinksRequest request) {
    return GetLinksResponse.newBuilder()
        .setCardLinks(LinkReader.linksOf(context, cards.get(context, request.getCardId())))
        .build();
  }

  private boolean isVisible(ReadContext context, String cardId) {
    return cards
        .findVisible(context, cardId)
        .filter(found -> context.rights().allows(PERMISSION_READ_BOARD, found.boardId()))
        .isPresent();
  }
}

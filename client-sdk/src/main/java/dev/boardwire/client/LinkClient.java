package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.LinkCardsRequest;
import dev.boardwire.v1.LinkCardsResponse;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.UnlinkCardsRequest;
import dev.boardwire.v1.UnlinkCardsResponse;

/** Links cards, on any boards, as blockers, children or related cards. */
public final class LinkClient extends LinkCalls {
  LinkClient(Transport transport) {
    super(transport);
  }

  /**
   * Links two cards, unless they are linked so already. The type says what the first is to the
   * other.
   *
   * @throws BoardwireException.InvalidRequest if the link would make a cycle
   */
  @CanIgnoreReturnValue
  public LinkCardsResponse link(String cardId, LinkType type, String otherCardId) {
    return cards(requestOf(cardId, type, otherCardId));
  }

  /** Removes a link, if it is there. */
  @CanIgnoreReturnValue
  public UnlinkCardsResponse unlink(String cardId, LinkType type, String otherCardId) {
    return unlinkCards(
        UnlinkCardsRequest.newBuilder()
            .setCardId(cardId)
            .setType(type)
            .setOtherCardId(otherCardId)
            .build());
  }

  static LinkCardsRequest requestOf(String cardId, LinkType type, String otherCardId) {
    return LinkCardsRequest.newBuilder()
        .setCardId(cardId)
        .setType(type)
        .setOtherCardId(otherCardId)
        .build();
  }
}

package dev.boardwire.server.boards.cards;

import com.google.common.collect.Lists;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.BatchCreateCardsResponse;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.BatchMoveCardsResponse;
import dev.boardwire.v1.BatchUpdateCardsRequest;
import dev.boardwire.v1.BatchUpdateCardsResponse;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardFilter;
import dev.boardwire.v1.CardLinks;
import dev.boardwire.v1.CardServiceGrpc;
import dev.boardwire.v1.CardTiming;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateCardResponse;
import dev.boardwire.v1.DeleteCardRequest;
import dev.boardwire.v1.DuplicateCardRequest;
import dev.boardwire.v1.DuplicateCardResponse;
import dev.boardwire.v1.GetCardRequest;
import dev.boardwire.v1.GetCardResponse;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ListCardsResponse;
import dev.boardwire.v1.LoadCardRequest;
import dev.boardwire.v1.LoadCardResponse;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.MoveCardResponse;
import dev.boardwire.v1.UpdateCardRequest;
import dev.boardwire.v1.UpdateCardResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/** Serves cards. */
public final class CardGrpcService implements RpcService {

  private final Paginator pages;
  private final BoardResources resources;
  private final CardResource cards;

  private final BiFunction<ReadContext, Card, CardLinks> links;

  public CardGrpcService(
      Paginator pages, BoardResources resources, BiFunction<ReadContext, Card, CardLinks> links) {
    this.links = links;

    this.pages = pages;
    this.resources = resources;
    cards = resources.get(CardResource.class);
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(CardServiceGrpc.getCreateCardMethod(), this::createCard);
    rpcs.read(CardServiceGrpc.getGetCardMethod(), this::getCard);
    rpcs.read(CardServiceGrpc.getLoadCardMethod(), this::loadCard);
    rpcs.read(CardServiceGrpc.getListCardsMethod(), this::listCards);
    rpcs.write(
        CardServiceGrpc.getUpdateCardMethod(),
        (prefetch, request) -> prefetch.row(BoardStores.CARD, request.getCard().getId()),
        this::updateCard);
    rpcs.write(
        CardServiceGrpc.getMoveCardMethod(),
        (prefetch, request) -> cards.expect(prefetch, request),
        this::moveCard);
    rpcs.write(CardServiceGrpc.getDuplicateCardMethod(), this::duplicateCard);
    rpcs.write(CardServiceGrpc.getBatchCreateCardsMethod(), this::batchCreateCards);
    rpcs.write(
        CardServiceGrpc.getBatchUpdateCardsMethod(),
        (prefetch, request) ->
            request
                .getRequestsList()
                .forEach(each -> prefetch.row(BoardStores.CARD, each.getCard().getId())),
        this::batchUpdateCards);
    rpcs.write(
        CardServiceGrpc.getBatchMoveCardsMethod(),
        (prefetch, request) ->
            request.getRequestsList().forEach(each -> cards.expect(prefetch, each)),
        this::batchMoveCards);
    new ResourceRpcs<>(rpcs, cards)
        .delete(CardServiceGrpc.getDeleteCardMethod(), DeleteCardRequest::getCardId);
  }

  private CreateCardResponse createCard(WriteContext context, CreateCardRequest request) {
    return CreateCardResponse.newBuilder()
        .setCard(applyOne(context, request, cards::create))
        .build();
  }

  private GetCardResponse getCard(ReadContext context, GetCardRequest request) {
    Card card = cards.get(context, request.getCardId());
    return GetCardResponse.newBuilder()
        .setCard(card)
        .setTiming(
            CardFilters.timingsOf(context, CardFilter.getDefaultInstance(), List.of(card))
                .getOrDefault(card.getId(), CardTiming.getDefaultInstance()))
        .build();
  }

  private LoadCardResponse loadCard(ReadContext context, LoadCardRequest request) {
    Card card = cards.get(context, request.getCardId());
    return CardLoader.load(context, resources, pages, card, links.apply(context, card));
  }

  private ListCardsResponse listCards(ReadContext context, ListCardsRequest request) {
    var page = cards.list(context, pages, request, resources.boards());
    return ListCardsResponse.newBuilder()
        .addAllCards(page.items())
        .putAllTimings(CardFilters.timingsOf(context, request.getFilter(), page.items()))
        .setNextPageToken(page.nextToken())
        .build();
  }

  private UpdateCardResponse updateCard(WriteContext context, UpdateCardRequest request) {
    return UpdateCardResponse.newBuilder()
        .setCard(applyOne(context, request, cards::update))
        .build();
  }

  private MoveCardResponse moveCard(WriteContext context, MoveCardRequest request) {
    return MoveCardResponse.newBuilder().setCard(applyOne(context, request, cards::move)).build();
  }

  private DuplicateCardResponse duplicateCard(WriteContext context, DuplicateCardRequest request) {
    String id = new CardDuplicator(context, resources).of(request.getCardId(), request.getCopyId());
    context.react();
    return DuplicateCardResponse.newBuilder().setCard(context.get(BoardStores.CARD, id)).build();
  }

  private BatchCreateCardsResponse batchCreateCards(
      WriteContext context, BatchCreateCardsRequest request) {
    IdRegistry.prefetch(
        context, Lists.transform(request.getRequestsList(), CreateCardRequest::getCardId));
    return BatchCreateCardsResponse.newBuilder()
        .addAllCards(applyAll(context, request.getRequestsList(), cards::create))
        .build();
  }

  private BatchUpdateCardsResponse batchUpdateCards(
      WriteContext context, BatchUpdateCardsRequest request) {
    return BatchUpdateCardsResponse.newBuilder()
        .addAllCards(applyAll(context, request.getRequestsList(), cards::update))
        .build();
  }

  private BatchMoveCardsResponse batchMoveCards(
      WriteContext context, BatchMoveCardsRequest request) {
    return BatchMoveCardsResponse.newBuilder()
        .addAllCards(applyAll(context, request.getRequestsList(), cards::move))
        .build();
  }

  private interface BatchStep<Q> {
    Card apply(WriteContext context, CardCounts counts, Q request);
  }

  private static <Q> Card applyOne(WriteContext context, Q request, BatchStep<Q> step) {
    Card card = CardCounts.around(context, counts -> step.apply(context, counts, request));
    // So that the response shows what a gate has made of the card.
    context.react();
    return context.get(BoardStores.CARD, card.getId());
  }

  private static <Q> List<Card> applyAll(
      WriteContext context, List<Q> requests, BatchStep<Q> step) {
    List<String> ids = new ArrayList<>();
    CardCounts.run(
        context,
        counts -> {
          for (Q request : requests) {
            try {
              ids.add(step.apply(context, counts, request).getId());
            } catch (Refusal refusal) {
              throw refusal.within("requests[" + ids.size() + "]");
            }
          }
        });
    context.react();
    // Read again, since a later step or a gate may have changed or renumbered a card.
    context.prefetch(BoardStores.CARD, ids);
    List<Card> results = new ArrayList<>();
    int bytes = 0;
    for (String id : ids) {
      Card card = context.get(BoardStores.CARD, id);
      bytes += card.getSerializedSize();
      if (bytes > Limits.LOG_ENTRY_BYTES) {
        throw new Refusal.ChangeTooLarge();
      }
      results.add(card);
    }
    return results;
  }
}

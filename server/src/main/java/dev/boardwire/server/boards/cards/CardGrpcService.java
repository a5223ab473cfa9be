package dev.boardwire.server.boards.cards;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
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
import dev.boardwire.v1.CardServiceGrpc;
import dev.boardwire.v1.CardTiming;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateCardResponse;
import dev.boardwire.v1.DuplicateCardRequest;
import dev.boardwire.v1.DuplicateCardResponse;
import dev.boardwire.v1.GetCardRequest;
import dev.boardwire.v1.GetCardResponse;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ListCardsResponse;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.MoveCardResponse;
import dev.boardwire.v1.UpdateCardRequest;
import dev.boardwire.v1.UpdateCardResponse;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.List;

/** Serves cards. */
public final class CardGrpcService extends CardServiceGrpc.CardServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final BoardResources parts;

  public CardGrpcService(
      WriteExecutor writer, ReadExecutor reader, Paginator pages, BoardResources parts) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
  }

  @Override
  public void createCard(CreateCardRequest request, StreamObserver<CreateCardResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateCardResponse.newBuilder()
                .setCard(applyOne(change, request, parts.cards::create))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getCard(GetCardRequest request, StreamObserver<GetCardResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          Card card = parts.cards.get(reading, request.getCardId());
          return GetCardResponse.newBuilder()
              .setCard(card)
              .setTiming(
                  CardFilters.timingsOf(reading, CardFilter.getDefaultInstance(), List.of(card))
                      .getOrDefault(card.getId(), CardTiming.getDefaultInstance()))
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void listCards(ListCardsRequest request, StreamObserver<ListCardsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = parts.cards.list(reading, pages, request, parts.boards);
          return ListCardsResponse.newBuilder()
              .addAllCards(page.items())
              .putAllTimings(CardFilters.timingsOf(reading, request.getFilter(), page.items()))
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateCard(UpdateCardRequest request, StreamObserver<UpdateCardResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateCardResponse.newBuilder()
                .setCard(applyOne(change, request, parts.cards::update))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void moveCard(MoveCardRequest request, StreamObserver<MoveCardResponse> responses) {
    writer.reply(
        request,
        responses,
        Command.expecting(
            lookahead -> parts.cards.expect(lookahead, request),
            change ->
                MoveCardResponse.newBuilder()
                    .setCard(applyOne(change, request, parts.cards::move))
                    .setRevision(change.revision())
                    .build()));
  }

  @Override
  public void duplicateCard(
      DuplicateCardRequest request, StreamObserver<DuplicateCardResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          String id = new CardDuplicator(change, parts).of(request.getCardId());
          change.react();
          return DuplicateCardResponse.newBuilder()
              .setCard(change.get(BoardStores.CARD, id))
              .setRevision(change.revision())
              .build();
        });
  }

  @Override
  public void batchCreateCards(
      BatchCreateCardsRequest request, StreamObserver<BatchCreateCardsResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            BatchCreateCardsResponse.newBuilder()
                .addAllCards(applyAll(change, request.getRequestsList(), parts.cards::create))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void batchUpdateCards(
      BatchUpdateCardsRequest request, StreamObserver<BatchUpdateCardsResponse> responses) {
    writer.reply(
        request,
        responses,
        Command.expecting(
            lookahead ->
                request
                    .getRequestsList()
                    .forEach(each -> lookahead.row(BoardStores.CARD, each.getCard().getId())),
            change ->
                BatchUpdateCardsResponse.newBuilder()
                    .addAllCards(applyAll(change, request.getRequestsList(), parts.cards::update))
                    .setRevision(change.revision())
                    .build()));
  }

  @Override
  public void batchMoveCards(
      BatchMoveCardsRequest request, StreamObserver<BatchMoveCardsResponse> responses) {
    writer.reply(
        request,
        responses,
        Command.expecting(
            lookahead ->
                request.getRequestsList().forEach(each -> parts.cards.expect(lookahead, each)),
            change ->
                BatchMoveCardsResponse.newBuilder()
                    .addAllCards(applyAll(change, request.getRequestsList(), parts.cards::move))
                    .setRevision(change.revision())
                    .build()));
  }

  private interface Step<Q> {
    Card apply(WriteContext change, CardCounts counts, Q request);
  }

  private static <Q> Card applyOne(WriteContext change, Q request, Step<Q> step) {
    Card card = CardCounts.around(change, counts -> step.apply(change, counts, request));
    // So that the response shows what a gate has made of the card.
    change.react();
    return change.get(BoardStores.CARD, card.getId());
  }

  private static <Q> List<Card> applyAll(WriteContext change, List<Q> requests, Step<Q> step) {
    List<String> ids = new ArrayList<>();
    CardCounts.run(
        change,
        counts -> {
          for (Q request : requests) {
            try {
              ids.add(step.apply(change, counts, request).getId());
            } catch (Refusal refusal) {
              throw refusal.within("requests[" + ids.size() + "]");
            }
          }
        });
    change.react();
    // Read again, since a later step or a gate may have changed or renumbered a card.
    change.expect(BoardStores.CARD, ids);
    List<Card> cards = new ArrayList<>();
    int bytes = 0;
    for (String id : ids) {
      Card card = change.get(BoardStores.CARD, id);
      bytes += card.getSerializedSize();
      if (bytes > Limits.LOG_ENTRY_BYTES) {
        throw Refusal.changeTooLarge();
      }
      cards.add(card);
    }
    return cards;
  }
}

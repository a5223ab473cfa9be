package dev.boardwire.server.messaging.log;

import static dev.boardwire.server.platform.schema.Tables.DEAD_LETTERS;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.GrpcBidiStream;
import dev.boardwire.v1.DeadLetter;
import dev.boardwire.v1.DeleteCursorRequest;
import dev.boardwire.v1.DeleteCursorResponse;
import dev.boardwire.v1.ListCursorsRequest;
import dev.boardwire.v1.ListCursorsResponse;
import dev.boardwire.v1.ListDeadLettersRequest;
import dev.boardwire.v1.ListMessagesRequest;
import dev.boardwire.v1.ListMessagesResponse;
import dev.boardwire.v1.MessageServiceGrpc;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PublishRequest;
import dev.boardwire.v1.PublishResponse;
import dev.boardwire.v1.PublishStreamRequest;
import dev.boardwire.v1.PublishStreamResponse;
import dev.boardwire.v1.ReplayMessagesRequest;
import dev.boardwire.v1.ReplayMessagesResponse;
import dev.boardwire.v1.SaveCursorRequest;
import dev.boardwire.v1.SaveCursorResponse;
import dev.boardwire.v1.SkipMessagesRequest;
import dev.boardwire.v1.SkipMessagesResponse;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.SubscribeRequest;
import dev.boardwire.v1.SubscribeResponse;
import dev.boardwire.v1.WayIn;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves messages. */
public final class MessageGrpcService implements RpcService, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(MessageGrpcService.class);
  private static final Store<DeadLetter> DEAD_LETTER =
      new Store<>(DEAD_LETTERS, DeadLetter.getDefaultInstance());

  private final DSLContext sql;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final MessageAppender appender;
  private final CommitOutbox outbox;
  private final ProducerRegistry producers;
  private final SubscriberRegistry subscribers;
  private final BrokerStatusSource backbone;
  private final WorkerPool replays = new WorkerPool("replays", 2, 64);

  public MessageGrpcService(
      Database database,
      ReadExecutor reader,
      Paginator pages,
      MessageAppender appender,
      CommitOutbox outbox,
      ProducerRegistry producers,
      SubscriberRegistry subscribers,
      BrokerStatusSource backbone) {
    this.sql = database.sql();
    this.reader = reader;
    this.pages = pages;
    this.appender = appender;
    this.outbox = outbox;
    this.producers = producers;
    this.subscribers = subscribers;
    this.backbone = backbone;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.async(MessageServiceGrpc.getPublishMethod(), this::publish);
    rpcs.step(MessageServiceGrpc.getPublishMethod(), outbox::prepare);
    rpcs.receive(MessageServiceGrpc.getPublishStreamMethod(), this::publishStream);
    rpcs.stream(MessageServiceGrpc.getSubscribeMethod(), this::subscribe);
    rpcs.read(MessageServiceGrpc.getListMessagesMethod(), this::listMessages);
    rpcs.blocking(MessageServiceGrpc.getReplayMessagesMethod(), replays, this::replay);
    rpcs.list(MessageServiceGrpc.getListDeadLettersMethod(), this::listDeadLetters);
    rpcs.async(MessageServiceGrpc.getSaveCursorMethod(), this::saveCursor);
    rpcs.async(MessageServiceGrpc.getSkipMessagesMethod(), this::skipMessages);
    rpcs.read(MessageServiceGrpc.getListCursorsMethod(), this::listCursors);
    rpcs.async(MessageServiceGrpc.getDeleteCursorMethod(), this::deleteCursor);
    rpcs.read(
        MessageServiceGrpc.getGetGatewayStatusMethod(),
        (context, request) -> backbone.statusFor(context));
  }

  private CompletableFuture<PublishResponse> publish(Caller caller, PublishRequest request) {
    IncomingMessage message =
        IncomingMessage.read(WayIn.WAY_IN_GRPC, request.getJsonBytes(), request.getRequestId());
    return appender.append(caller, message).thenApply(AppendResult::orThrow);
  }

  private StreamObserver<PublishStreamRequest> publishStream(
      StreamObserver<PublishStreamResponse> responses) {
    return GrpcBidiStream.serve(
        responses,
        stream ->
            producers.serve(
                Caller.current(),
                stream,
                request ->
                    IncomingMessage.read(
                        WayIn.WAY_IN_GRPC, request.getJsonBytes(), request.getRequestId()),
                AppendResult::toResponse));
  }

  private void subscribe(SubscribeRequest request, StreamObserver<SubscribeResponse> responses) {
    subscribers.open(request, (ServerCallStreamObserver<SubscribeResponse>) responses);
  }

  private ListMessagesResponse listMessages(ReadContext context, ListMessagesRequest request) {
    MessageSelection selection =
        new MessageSelection(context, request.getFilter(), message -> true);
    MessageLog.MessagePage page =
        selection.read(
            pages.positionIn(context, request).map(Long::valueOf).orElse(0L),
            Paginator.sizeOf(request));
    return ListMessagesResponse.newBuilder()
        .addAllMessages(page.messages())
        .setNextPageToken(
            page.through() < selection.through()
                ? pages.tokenOf(context, request, Long.toString(page.through()))
                : "")
        .build();
  }

  private ReplayMessagesResponse replay(Caller caller, ReplayMessagesRequest request) {
    ReplayMessagesResponse.Builder response = ReplayMessagesResponse.newBuilder();
    List<StoredMessage> originals =
        reader.run(
            caller,
            context -> {
              context.require(Permission.PERMISSION_SUBSCRIBE);
              MessageSelection selection =
                  new MessageSelection(
                      context,
                      request.getFilter(),
                      message ->
                          message.getReplayOf() == 0
                              && context.rights().mayPublish(message.getTopic()));
              MessageLog.MessagePage page = selection.read(0, MessageLog.PAGE_MESSAGES);
              if (page.through() < selection.through()) {
                response
                    .getRestBuilder()
                    .addAllTopics(request.getFilter().getTopicsList())
                    .setAfterPosition(page.through())
                    .setThroughPosition(selection.through());
              }
              return page.messages();
            });
    // The copies' ids follow from the request's, so a retry stores none of them twice.
    String stem = (request.getRequestId().isEmpty() ? Ids.next() : request.getRequestId()) + "-";
    Producer.appendAll(
            appender,
            caller,
            Lists.transform(
                originals,
                original -> IncomingMessage.replayOf(original, stem + original.getPosition())))
        .forEach(AppendResult::orThrow);
    return response.setCount(originals.size()).build();
  }

  private Paginator.Page<DeadLetter> listDeadLetters(
      ReadContext context, ListDeadLettersRequest request) {
    return pages.list(context, request, DEAD_LETTER, DSL.noCondition(), DEAD_LETTERS.NUMBER);
  }

  private CompletableFuture<SaveCursorResponse> saveCursor(
      Caller caller, SaveCursorRequest request) {
    return reader.readThen(
        caller,
        context -> {
          requireReached(context, "cursor.position", request.getCursor().getPosition());
          return MessageCursors.of(sql, context.caller());
        },
        cursors -> {
          cursors.set(request.getCursor());
          return SaveCursorResponse.getDefaultInstance();
        });
  }

  private static void requireReached(ReadContext context, String field, long position) {
    long head = new MessageLog(context.sql(), context.workspaceId()).span().head();
    if (position > head) {
      throw Refusal.invalid(field, "is past the newest message, which is " + head);
    }
  }

  private CompletableFuture<SkipMessagesResponse> skipMessages(
      Caller caller, SkipMessagesRequest request) {
    return reader.readThen(
        caller,
        context -> {
          requireReached(context, "through_position", request.getThroughPosition());
          log.warn(
              "Member {} has {} skip the messages of workspace {} up to {}",
              context.caller().memberId(),
              request.getBroker(),
              context.workspaceId(),
              request.getThroughPosition());
          return MessageCursors.ofBrokers(sql, context.workspaceId());
        },
        cursors -> {
          cursors.advance(
              request.getBroker(),
              new MessageCursors.MessageCursor(request.getThroughPosition(), ""));
          return SkipMessagesResponse.getDefaultInstance();
        });
  }

  private ListCursorsResponse listCursors(ReadContext context, ListCursorsRequest request) {
    return ListCursorsResponse.newBuilder()
        .addAllCursors(MessageCursors.of(context.sql(), context.caller()).list())
        .build();
  }

  private CompletableFuture<DeleteCursorResponse> deleteCursor(
      Caller caller, DeleteCursorRequest request) {
    return reader.readThen(
        caller,
        context -> MessageCursors.of(sql, context.caller()),
        cursors ->
            DeleteCursorResponse.newBuilder()
                .setExisted(cursors.delete(request.getName()))
                .build());
  }

  @Override
  public void close() {
    replays.close();
  }
}

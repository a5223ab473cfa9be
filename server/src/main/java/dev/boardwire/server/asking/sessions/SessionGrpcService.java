package dev.boardwire.server.asking.sessions;

import static dev.boardwire.server.platform.schema.Tables.SESSIONS;
import static dev.boardwire.server.platform.schema.Tables.SESSION_ENTRIES;

import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.feed.WatchScope;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.AwaitSessionRequest;
import dev.boardwire.v1.AwaitSessionResponse;
import dev.boardwire.v1.CancelSessionRequest;
import dev.boardwire.v1.CancelSessionResponse;
import dev.boardwire.v1.GetSessionRequest;
import dev.boardwire.v1.GetSessionResponse;
import dev.boardwire.v1.HandOnSessionRequest;
import dev.boardwire.v1.HandOnSessionResponse;
import dev.boardwire.v1.ListSessionEntriesRequest;
import dev.boardwire.v1.ListSessionsRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RedeemSessionRequest;
import dev.boardwire.v1.RedeemSessionResponse;
import dev.boardwire.v1.ReprocessSessionRequest;
import dev.boardwire.v1.ReprocessSessionResponse;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntry;
import dev.boardwire.v1.SessionServiceGrpc;
import dev.boardwire.v1.SessionState;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Serves sessions. */
public final class SessionGrpcService implements RpcService {

  private final Paginator pages;
  private final WatchOpener watches;
  private final SessionServices services;

  public SessionGrpcService(Paginator pages, WatchOpener watches, SessionServices services) {

    this.pages = pages;
    this.watches = watches;
    this.services = services;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.preparedWrite(SessionServiceGrpc.getOpenSessionMethod(), services.openings()::prepare);
    rpcs.async(SessionServiceGrpc.getGetSessionMethod(), this::getSession);
    rpcs.list(SessionServiceGrpc.getListSessionsMethod(), this::listSessions);
    rpcs.stream(SessionServiceGrpc.getAwaitSessionMethod(), this::awaitSession);
    rpcs.async(
        SessionServiceGrpc.getAnswerSessionMethod(),
        (caller, request) -> services.answers().submit(caller, request, ReplyOrigin.CALLER));
    rpcs.write(SessionServiceGrpc.getHandOnSessionMethod(), this::handOnSession);
    rpcs.write(SessionServiceGrpc.getCancelSessionMethod(), this::cancelSession);
    rpcs.write(SessionServiceGrpc.getReprocessSessionMethod(), this::reprocessSession);
    rpcs.write(SessionServiceGrpc.getRedeemSessionMethod(), this::redeemSession);
    rpcs.list(SessionServiceGrpc.getListSessionEntriesMethod(), this::listSessionEntries);
  }

  private CompletableFuture<GetSessionResponse> getSession(
      Caller caller, GetSessionRequest request) {
    return services
        .deadlines()
        .read(
            caller,
            request.getSessionId(),
            (context, session) ->
                GetSessionResponse.newBuilder()
                    .setSession(session)
                    .setRevision(context.revision())
                    .build());
  }

  private Paginator.Page<Session> listSessions(ReadContext context, ListSessionsRequest request) {
    return pages.list(
        context,
        request,
        SessionStores.SESSION,
        filterOf(request).and(visibleTo(context)),
        SESSIONS.CREATE_TIME);
  }

  private static Condition visibleTo(ReadContext context) {
    String memberId = context.caller().memberId();
    return context.rights().allows(Permission.PERMISSION_AUDIT)
        ? DSL.noCondition()
        : SESSIONS.CREATOR_ID.eq(memberId).or(holds(SESSIONS.SUBJECT_IDS, memberId));
  }

  /** The conditions that go without saying are those of the indexes. */
  private static Condition filterOf(ListSessionsRequest request) {
    return DSL.and(
        SESSIONS.STATE.gt(DSL.inline((short) 0)),
        request.getStateValue() == 0
            ? DSL.noCondition()
            : SESSIONS.STATE.eq(DSL.inline((short) request.getStateValue())),
        request.getState() == SessionState.SESSION_STATE_OPEN
            ? SESSIONS.NEXT_TIME.isNotNull()
            : DSL.noCondition(),
        ifGiven(request.getSubjectId(), id -> holds(SESSIONS.SUBJECT_IDS, id)),
        ifGiven(
            request.getChannelId(),
            id ->
                holds(SESSIONS.CHANNEL_IDS, id)
                    .and(
                        id.equals(ChannelManager.MESH.getId())
                            ? DSL.noCondition()
                            : DSL.condition("{0} <> '{mesh}'", SESSIONS.CHANNEL_IDS))),
        ifGiven(request.getCardId(), SESSIONS.CARD_ID::eq),
        ifGiven(
            request.getExecutionId(),
            id -> SESSIONS.EXECUTION_ID.eq(id).and(SESSIONS.EXECUTION_ID.ne(DSL.inline("")))),
        ifGiven(
            request.getTopic(),
            topic -> SESSIONS.TOPIC.eq(topic).and(SESSIONS.TOPIC.ne(DSL.inline("")))));
  }

  private static Condition ifGiven(String value, Function<String, Condition> condition) {
    return value.isEmpty() ? DSL.noCondition() : condition.apply(value);
  }

  private static Condition holds(Field<String[]> column, String value) {
    return DSL.condition("{0} @> array[{1}]::varchar[]", column, DSL.val(value));
  }

  private void awaitSession(
      AwaitSessionRequest request, StreamObserver<AwaitSessionResponse> responses) {
    String id = request.getSessionId();
    watches.open(
        responses,
        context ->
            new WatchOpener.WatchPlan<>(
                WatchScope.ofSession(id),
                context.revision(),
                new SessionProjection(SessionManager.get(context, id))));
  }

  private HandOnSessionResponse handOnSession(WriteContext context, HandOnSessionRequest request) {
    return HandOnSessionResponse.newBuilder()
        .setSession(services.sessions().handOn(context, request))
        .build();
  }

  private CancelSessionResponse cancelSession(WriteContext context, CancelSessionRequest request) {
    Session session = SessionManager.getOwn(context, request.getSessionId());
    if (!session.getGateId().isEmpty() && SessionManager.isOpen(session)) {
      throw Refusal.denied(
          "A gate opened this session. Move its card out of the gate to cancel it");
    }
    return CancelSessionResponse.newBuilder()
        .setSession(services.sessions().cancel(context, session, request.getReason()))
        .build();
  }

  private ReprocessSessionResponse reprocessSession(
      WriteContext context, ReprocessSessionRequest request) {
    return ReprocessSessionResponse.newBuilder()
        .setSession(
            services
                .sessions()
                .reprocess(context, SessionManager.getOwn(context, request.getSessionId())))
        .build();
  }

  private Paginator.Page<SessionEntry> listSessionEntries(
      ReadContext context, ListSessionEntriesRequest request) {
    return pages.list(
        context,
        request,
        SessionStores.ENTRY,
        SESSION_ENTRIES.SESSION_ID.eq(SessionManager.get(context, request.getSessionId()).getId()),
        SESSION_ENTRIES.REVISION);
  }

  private RedeemSessionResponse redeemSession(WriteContext context, RedeemSessionRequest request) {
    return RedeemSessionResponse.newBuilder()
        .setSession(
            services
                .sessions()
                .redeem(context, SessionManager.getOwn(context, request.getSessionId())))
        .build();
  }
}

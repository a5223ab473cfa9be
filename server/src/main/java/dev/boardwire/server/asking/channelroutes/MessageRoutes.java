package dev.boardwire.server.asking.channelroutes;

import com.linecorp.armeria.common.HttpMethod;
import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.pages.LinkReplies;
import dev.boardwire.server.asking.sessions.ChannelRouter;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.ReplyOrigin;
import dev.boardwire.server.asking.sessions.SessionOpener;
import dev.boardwire.server.asking.sessions.SessionServices;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionServiceGrpc;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** The routes by which existing callers send a question, and channel servers a reply. */
public final class MessageRoutes {
  /** The path to which a channel server replies to a probe. It is taken, and means nothing. */
  public static final String PROBE_PATH = "/webhook-probe";

  private static final int MAX_URL_CHARACTERS = 2000;
  private static final Pattern TOKEN = Pattern.compile("[?&]token=([\\w-]+)$");

  private final HttpAuthenticator callers;
  private final SessionServices services;
  private final LinkReplies linkReplies;

  public MessageRoutes(
      HttpAuthenticator callers, SessionServices services, LinkReplies linkReplies) {
    this.callers = callers;
    this.services = services;
    this.linkReplies = linkReplies;
  }

  public List<HttpRoute> all() {
    return List.of(
        HttpRoute.json(HttpMethod.POST, "/channel/message", this::deliver),
        HttpRoute.json(HttpMethod.POST, ReplyLinks.RESPONSE_PATH, this::reply),
        HttpRoute.json(HttpMethod.POST, PROBE_PATH, MessageRoutes::probe));
  }

  private static JsonNode probe(HttpExchange exchange) {
    exchange.admitAnonymous("");
    return Json.object().put("test", true);
  }

  private JsonNode deliver(HttpExchange exchange) {
    Caller caller = callers.identify(exchange, SessionServiceGrpc.getOpenSessionMethod());
    JsonNode body = exchange.json();
    String channelId = JsonBodies.requireText(body, "channel_id");
    String sessionId = JsonBodies.requireText(body, "session_id");
    String givenUrl = JsonBodies.text(body, "response_url");
    if (givenUrl.length() > MAX_URL_CHARACTERS) {
      throw Refusal.tooLarge(
          "response_url", "must be at most " + MAX_URL_CHARACTERS + " characters");
    }
    String responseUrl = withoutOurToken(givenUrl, sessionId);
    // Nobody is named, so whoever is behind the channel is known by its id.
    Recipient recipient =
        Recipient.newBuilder()
            .setOutsideId(channelId)
            .setChannelId(channelId)
            .setResponseUrl(responseUrl)
            .setResponseUrlIsOwn(isOwn(responseUrl, exchange))
            .build();
    SessionOpener.Relayed relayed =
        new SessionOpener.Relayed(sessionId, JsonBodies.requireText(body, "message"), recipient);
    return toJson(
        JsonBodies.renaming(
            field -> field.startsWith("terms") ? "channel_id" : field,
            () -> services.openings().relay(caller, relayed)));
  }

  /** A server that routes what it was delivered hands a link back, and no link may be stored. */
  private String withoutOurToken(String url, String sessionId) {
    return TOKEN
        .matcher(url)
        .replaceAll(
            found -> {
              Optional<ReplyLink> link = services.links().read(found.group(1));
              if (link.filter(ours -> !ours.sessionId().equals(sessionId)).isPresent()) {
                throw Refusal.invalid("response_url", "has the token of another session");
              }
              return link.isPresent() ? "" : "$0";
            });
  }

  /**
   * Tells whether a URL is this server's: its public address, or the one at which the caller has
   * reached it.
   */
  private boolean isOwn(String url, HttpExchange exchange) {
    Stream<String> own =
        Stream.of(
            services.links().publicUrl(),
            "http://" + exchange.authority(),
            "https://" + exchange.authority());
    String prefix = HttpUrls.parse(services.links().publicUrl()).orElseThrow().path();
    return HttpUrls.parse(url)
        .filter(
            given ->
                List.of(ReplyLinks.RESPONSE_PATH, prefix + ReplyLinks.RESPONSE_PATH)
                        .contains(given.path())
                    && !given.query().matches("(.*&)?token=.*"))
        .filter(
            given ->
                own.flatMap(address -> HttpUrls.parse(address).stream())
                    .anyMatch(
                        address ->
                            address.port() == given.port()
                                && hostOf(address).equals(hostOf(given))))
        .isPresent();
  }

  private static String hostOf(HttpUrls.Address address) {
    return address
        .host()
        .toLowerCase(Locale.ROOT)
        .replaceFirst("^(localhost|\\[::1\\])$", "127.0.0.1");
  }

  private JsonNode reply(HttpExchange exchange) {
    String token = exchange.queryParameter("token");
    Function<AnswerSessionRequest.Builder, Session> replying =
        token.isEmpty() ? asCaller(exchange) : byLink(exchange, token);
    JsonNode body = exchange.json();
    String sessionId = JsonBodies.requireText(body, "session_id");
    if (!body.has("response_data")) {
      throw Refusal.invalid("response_data", "is required");
    }
    AnswerSessionRequest.Builder reply =
        AnswerSessionRequest.newBuilder()
            .setSessionId(sessionId)
            .setNote(JsonBodies.text(body, "note"));
    reply.getReplyBuilder().setJson(Json.write(body.path("response_data")));
    if (body.hasNonNull("edits") && !body.path("edits").isObject()) {
      throw Refusal.invalid("edits", "must be an object with a value for each field's key");
    }
    body.path("edits").forEachEntry((key, value) -> reply.putEdits(key, FieldValues.of(value)));
    return toJson(
        JsonBodies.renaming(
            field ->
                field.equals("reply.json")
                    ? "response_data"
                    : field.replaceFirst("^reply", "response_data"),
            () -> replying.apply(reply)));
  }

  private Function<AnswerSessionRequest.Builder, Session> byLink(
      HttpExchange exchange, String token) {
    exchange.admitAnonymous("");
    ReplyLink link =
        services
            .links()
            .read(token)
            .filter(read -> read.kind() == ReplyLink.LinkKind.PERSONAL)
            .orElseThrow(() -> wrongToken("is not valid"));
    return reply -> {
      if (!link.sessionId().equals(reply.getSessionId())) {
        throw wrongToken("is for another session");
      }
      return linkReplies.reply(link, reply, false, "");
    };
  }

  private static Refusal wrongToken(String cause) {
    return new Refusal(ErrorReason.ERROR_REASON_INVALID_TOKEN, "The token in the address " + cause);
  }

  private Function<AnswerSessionRequest.Builder, Session> asCaller(HttpExchange exchange) {
    Caller caller = callers.identify(exchange, SessionServiceGrpc.getAnswerSessionMethod());
    return reply ->
        linkReplies.reply(
            caller,
            reply.build(),
            new ReplyOrigin(
                MessageRoutes::recipientFor,
                false,
                caller.isWithoutToken() ? "from a trusted network" : "with a bearer token"));
  }

  /**
   * Finds the recipient of a reply that has no link: the caller, or else the last subject behind a
   * webhook, where no other could be mistaken for them. The asker or an admin may relay an outside
   * subject's; only the operator's trusted networks may relay a member's.
   */
  private static int recipientFor(ReadContext context, Session session) {
    Caller caller = context.caller();
    OptionalInt own = ReplyOrigin.find(context, session, caller.memberId());
    if (own.isPresent() && !caller.isWithoutToken()) {
      return own.getAsInt();
    }
    int[] hooked =
        IntStream.range(0, session.getRecipientsCount())
            .filter(
                index ->
                    ChannelManager.find(context, session.getRecipients(index).getChannelId())
                        .filter(Channel::hasWebhook)
                        .isPresent())
            .toArray();
    if (hooked.length == 0 && caller.isWithoutToken()) {
      throw Refusal.noToken();
    }
    boolean mayRelay =
        session.getCreatorId().equals(caller.memberId())
            || context.rights().allows(Permission.PERMISSION_MANAGE_CHANNELS);
    boolean areOutside =
        IntStream.of(hooked)
            .allMatch(index -> session.getRecipients(index).getMemberId().isEmpty());
    long people =
        IntStream.of(hooked)
            .mapToObj(session::getRecipients)
            .map(recipient -> recipient.getMemberId() + recipient.getOutsideId())
            .distinct()
            .count();
    boolean anyWillDo = people > 0 && areOutside && !ChannelRouter.needsProof(session);
    if (caller.isWithoutToken() ? (anyWillDo || people == 1) : (anyWillDo && mayRelay)) {
      return hooked[hooked.length - 1];
    }
    throw Refusal.denied(
        "You were not asked. Post to the response_url that was delivered, whose token says whose reply it is");
  }

  private static JsonNode toJson(Session session) {
    return Json.object()
        .put("session_id", session.getId())
        .put("state", Enums.wordFor(session.getState()));
  }
}

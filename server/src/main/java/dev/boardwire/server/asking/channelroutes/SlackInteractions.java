package dev.boardwire.server.asking.channelroutes;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.ResponseHeaders;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.slack.SlackAction;
import dev.boardwire.server.asking.channels.slack.SlackConnector;
import dev.boardwire.server.asking.channels.slack.SlackForms;
import dev.boardwire.server.asking.forms.FilledForm;
import dev.boardwire.server.asking.forms.ReplyForm;
import dev.boardwire.server.asking.pages.LinkReplies;
import dev.boardwire.server.asking.sessions.OutcomeText;
import dev.boardwire.server.asking.sessions.ProposedEdits;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.http.JsonReplies;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Session;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/**
 * Takes the clicks and forms that Slack sends, by HTTP or over a socket. All Slack apps share one
 * address: a button names its session, and so the channel whose app must have sent it.
 */
public final class SlackInteractions implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(SlackInteractions.class);

  /** The empty response that makes Slack close a form. */
  private static final AggregatedHttpResponse TAKEN =
      AggregatedHttpResponse.of(ResponseHeaders.of(200));

  private interface Call {
    void run() throws OutboundException;
  }

  /** A signed request about one recipient. The problem is why their session takes no reply. */
  private record Callback(
      JsonNode payload,
      SlackAction action,
      ReplyLink link,
      Session session,
      ChannelSender sender,
      Optional<Refusal> problem) {}

  private final LinkReplies linkReplies;
  private final ReplyLinks links;
  private final ChannelManager channels;
  private final SlackConnector slack;
  // Slack wants its answer within three seconds, so calls back to it are made beside that.
  private final WorkerPool calls = new WorkerPool("calls to Slack", 8, 256);

  public SlackInteractions(
      LinkReplies linkReplies, ReplyLinks links, ChannelManager channels, SlackConnector slack) {
    this.linkReplies = linkReplies;
    this.links = links;
    this.channels = channels;
    this.slack = slack;
  }

  public HttpRoute route() {
    return HttpRoute.of(HttpMethod.POST, "/slack/interactions", this::take, JsonReplies::failure);
  }

  private AggregatedHttpResponse take(HttpExchange exchange) {
    exchange.admitAnonymous("");
    return take(
            Json.read("payload", exchange.form().get("payload", "")),
            sender ->
                !sender.channel().getSlack().getSocketMode()
                    && slack.isAuthentic(
                        sender,
                        exchange.header("x-slack-request-timestamp"),
                        exchange.header("x-slack-signature"),
                        exchange.bytes()))
        .map(answer -> JsonReplies.of(200, answer))
        .orElse(TAKEN);
  }

  /**
   * Takes one interaction, and returns what Slack is to show in a form's place, if anything.
   *
   * @param isSender tells whether it came from the app of a channel
   */
  Optional<JsonNode> take(JsonNode payload, Predicate<ChannelSender> isSender) {
    JsonNode button = payload.path("actions").path(0);
    if (button.path("action_id").asString("").equals("page")) {
      // The browser has opened the page already. Slack only wants to hear that we know.
      return Optional.empty();
    }
    if (payload.path("type").asString("").equals("view_submission")) {
      return submit(
          authenticate(
              isSender, payload, payload.path("view").path("private_metadata").asString("")));
    }
    click(authenticate(isSender, payload, button.path("value").asString("")));
    return Optional.empty();
  }

  private Callback authenticate(
      Predicate<ChannelSender> isSender, JsonNode payload, String carried) {
    Refusal unsigned =
        new Refusal(
            ErrorReason.ERROR_REASON_INVALID_TOKEN,
            "The request is not signed by the channel's Slack app, or is over five minutes old");
    SlackAction action = SlackAction.parse(carried).orElseThrow(() -> unsigned);
    ReplyLink link =
        links
            .read(action.token())
            .filter(read -> read.kind() == ReplyLink.LinkKind.SLACK)
            .orElseThrow(() -> unsigned);
    return linkReplies.read(
        link,
        (context, session) -> {
          ChannelSender sender =
              channels
                  .connect(context, session.getRecipients(link.recipient()).getChannelId())
                  .filter(found -> found.channel().hasSlack() && isSender.test(found))
                  .orElseThrow(() -> unsigned);
          Optional<Refusal> problem =
              !action.isFor(userOf(payload))
                  ? Optional.of(Refusal.denied("This question was put to someone else"))
                  : SessionManager.isOpen(session)
                      ? Optional.empty()
                      : Optional.of(OutcomeText.tooLate(context, session));
          return new Callback(payload, action, link, session, sender, problem);
        });
  }

  private static String userOf(JsonNode payload) {
    return Texts.line(payload.path("user").path("id").asString(""), 40);
  }

  private void click(Callback callback) {
    try {
      requireUsable(callback);
      if (callback.action().opensForm(callback.session())) {
        call(() -> openForm(callback));
      } else if (SessionManager.isOpen(reply(callback, filledIn(callback)))) {
        postEphemeral(callback, "Your reply has been recorded. More people must agree.");
      }
    } catch (Refusal refusal) {
      postEphemeral(callback, refusal.getMessage() + ".");
    }
  }

  private static FilledForm filledIn(Callback callback) {
    int choice = callback.action().choice();
    return ReplyForm.of(callback.session())
        .fill(
            name ->
                choice == SlackAction.FORM
                    ? SlackForms.entered(callback.payload().path("view"), name)
                    : List.of(Integer.toString(choice)));
  }

  private Optional<JsonNode> submit(Callback callback) {
    FilledForm filled = filledIn(callback);
    try {
      requireUsable(callback);
      reply(callback, filled);
      return Optional.empty();
    } catch (Refusal refusal) {
      if (refusal.reason() != ErrorReason.ERROR_REASON_INVALID_REPLY) {
        return Optional.of(SlackForms.notice(refusal.getMessage() + "."));
      }
      Map<String, String> errors = new LinkedHashMap<>(filled.errorsByPart(refusal.violations()));
      errors.putAll(ReplyForm.errorsOfNote(refusal.violations()));
      // The form has no place for a fault in another reviewer's edit.
      return Optional.of(
          errors.isEmpty()
              ? SlackForms.notice(refusal.getMessage() + ".")
              : SlackForms.errors(callback.session(), callback.action(), errors));
    }
  }

  private static void requireUsable(Callback callback) {
    if (callback.problem().isPresent()) {
      throw callback.problem().get();
    }
  }

  @CanIgnoreReturnValue
  private Session reply(Callback callback, FilledForm filled) {
    Session session = callback.session();
    return linkReplies.reply(
        callback.link(),
        AnswerSessionRequest.newBuilder()
            .setReply(filled.reply())
            .setNote(
                String.join(
                    "", SlackForms.entered(callback.payload().path("view"), ReplyForm.NOTE)))
            .putAllEdits(
                callback.action().hasSeenEditsOf(session)
                        && ProposedEdits.areDescribedInFull(session)
                    ? ProposedEdits.valuesOf(session)
                    : Map.of()),
        true,
        "by the Slack user " + userOf(callback.payload()));
  }

  private void openForm(Callback callback) throws OutboundException {
    try {
      slack.openForm(
          callback.sender(),
          callback.payload().path("trigger_id").asString(""),
          callback.session(),
          callback.action());
    } catch (OutboundException failure) {
      postEphemeral(callback, "The form could not be opened. Please press the button again.");
      throw failure;
    }
  }

  private void postEphemeral(Callback callback, String text) {
    String url = callback.payload().path("response_url").asString("");
    if (HttpUrls.parse(url).isPresent()) {
      call(() -> slack.postEphemeral(url, text));
    }
  }

  /** Calls Slack once, without retries, since these calls are only courtesies to an onlooker. */
  private void call(Call call) {
    calls.execute(
        () -> {
          try {
            call.run();
          } catch (OutboundException failure) {
            log.warn("A Slack user's click could not be followed up: {}", failure.detail());
          }
        });
  }

  @Override
  public void close() {
    calls.close();
  }
}

package dev.boardwire.server.asking.pages;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.QueryParams;
import dev.boardwire.server.access.members.PasswordAuthenticator;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.sessions.GateFields;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.content.files.FileSender;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.HttpDownload;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.SessionFile;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Serves the reply page. Only a POST answers, since mail scanners open every link. */
public final class ReplyPage {
  private final LinkReplies linkReplies;
  private final ReplyLinks links;
  private final PasswordAuthenticator accounts;
  private final FileSender files;
  private final ReplyPageView.Sources sources;

  /** The function lists the identity providers through which a workspace's members can sign in. */
  public ReplyPage(
      LinkReplies linkReplies,
      ReplyLinks links,
      PasswordAuthenticator accounts,
      FileSender files,
      GateFields gateFields,
      Function<ReadContext, List<IdentityProvider>> providers) {
    this.linkReplies = linkReplies;
    this.links = links;
    this.accounts = accounts;
    this.files = files;
    sources = new ReplyPageView.Sources(links, gateFields, providers);
  }

  public List<HttpRoute> routes() {
    String path = ReplyLinks.PAGE_PATH + "{token}";
    return List.of(
        HttpRoute.of(HttpMethod.GET, path, this::show, ReplyPage::ofRefusal),
        HttpRoute.of(HttpMethod.POST, path, this::submit, ReplyPage::ofRefusal),
        HttpRoute.download(
            path + ChannelMessage.ReplyOptions.FILES_PATH + "{index}",
            this::download,
            ReplyPage::ofRefusal),
        // A link that has lost its end, or gained more.
        HttpRoute.of(
            HttpMethod.GET,
            ReplyLinks.PAGE_PATH + "{*rest}",
            exchange -> {
              exchange.admitAnonymous("");
              throw LinkReplies.unknownLink();
            },
            ReplyPage::ofRefusal));
  }

  /** Shows a refusal that leaves no question to show. */
  public static AggregatedHttpResponse ofRefusal(Refusal refusal) {
    int status = ErrorMapper.httpStatusOf(refusal.reason());
    return HtmlPage.render(
        status,
        Map.of(
            "heading",
            status == 404 ? "There is no such question" : "That did not work",
            "message",
            (status == 404 ? LinkReplies.unknownLink() : refusal).getMessage() + "."));
  }

  /** Returns the link whose token is in a request's path, or refuses. */
  public ReplyLink linkOf(HttpExchange exchange) {
    exchange.admitAnonymous("");
    return links
        .read(exchange.pathParameter("token"))
        .filter(link -> link.kind() != ReplyLink.LinkKind.SLACK)
        .orElseThrow(LinkReplies::unknownLink);
  }

  private ReplyPageView viewOf(ReplyLink link, HttpExchange exchange) {

    return viewOf(new ReplyPageView.Visit(link, exchange.queryParameter("choice"), ""));
  }

  private ReplyPageView viewOf(ReplyPageView.Visit visit) {
    return linkReplies.read(
        visit.link(), (context, session) -> new ReplyPageView(context, session, visit, sources));
  }

  /**
   * Returns the query by which a page keeps the choice that was picked in a message, or the empty
   * string.
   */
  public static String queryFor(String pickedChoice) {
    return pickedChoice.matches("[0-9]{1,3}") ? "?choice=" + pickedChoice : "";
  }

  private HttpDownload download(HttpExchange exchange) {
    ReplyLink link = linkOf(exchange);
    if (!exchange.pathParameter("index").matches("[0-9]{1,6}")) {
      throw LinkReplies.unknownLink();
    }
    int index = Integer.parseInt(exchange.pathParameter("index"));
    SessionFile file =
        linkReplies.read(link, (context, session) -> LinkReplies.fileOf(context, link, index));
    return new HttpDownload(
        file.getName(),
        file.getMediaType(),
        file.getSizeBytes(),
        file.getSha256(),
        offset ->
            files.readAsync(
                Caller.system(link.workspaceId()),
                link.toString(),
                context -> LinkReplies.fileOf(context, link, index).getSha256(),
                offset));
  }

  private AggregatedHttpResponse show(HttpExchange exchange) {
    return viewOf(linkOf(exchange), exchange).render(200);
  }

  private AggregatedHttpResponse submit(HttpExchange exchange) {
    ReplyLink link = linkOf(exchange);
    QueryParams entered = exchange.form();
    if (link.kind() == ReplyLink.LinkKind.GROUP) {
      return signIn(link, exchange, entered);
    }
    ReplyPageView view = viewOf(link, exchange);
    if (FormView.changesRows(entered) && view.successor().isEmpty()) {
      return view.withEntered(entered).render(200);
    }
    try {
      if (entered.contains(ReplyPageView.HAND_TO)) {
        linkReplies.handOn(
            link, entered.get(ReplyPageView.HAND_TO, ""), entered.get(ReplyPageView.HAND_WHY, ""));
      } else {
        linkReplies.reply(link, view.toRequest(entered), true, "on the reply page");
      }
      // So that neither a reload nor the way back sends the reply again.
      return HtmlPage.redirect(exchange.pathParameter("token"));
    } catch (Refusal refusal) {
      // Whatever went wrong, what they have typed is still in the form.
      ReplyPageView latest = viewOf(link, exchange);
      return latest
          .successor()
          .map(
              next ->
                  viewOf(new ReplyPageView.Visit(next, "", link.sessionId()))
                      .withEnteredFor(latest.session(), entered))
          .orElseGet(() -> latest.withRefusal(refusal, entered))
          .render(ErrorMapper.httpStatusOf(refusal.reason()));
    }
  }

  private AggregatedHttpResponse signIn(
      ReplyLink link, HttpExchange exchange, QueryParams entered) {
    try {
      exchange.admitAnonymous("LogIn");
      String memberId =
          accounts.identify(
              link.workspaceId(), entered.get("email", ""), entered.get("password", ""));
      // Relative, and so right behind any proxy.
      return HtmlPage.redirect(
          links.tokenOf(
                  linkReplies.read(
                      link,
                      (context, session) -> LinkReplies.personalLink(context, link, memberId)))
              + queryFor(exchange.queryParameter("choice")));
    } catch (Refusal refusal) {
      return viewOf(link, exchange)
          .withRefusal(refusal, entered)
          .render(refusal.reason() == ErrorReason.ERROR_REASON_RATE_LIMITED ? 429 : 403);
    }
  }
}

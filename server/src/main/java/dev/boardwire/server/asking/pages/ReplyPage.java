package dev.boardwire.server.asking.pages;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.QueryParams;
import dev.boardwire.server.access.members.PasswordAuthenticator;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.ReplyOrigin;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.v1.ErrorReason;
import java.util.List;
import java.util.Map;

/** Serves the reply page. Only a POST answers, since mail scanners open every link. */
public final class ReplyPage {
  private final LinkReplies linkReplies;
  private final ReplyLinks links;
  private final PasswordAuthenticator accounts;

  public ReplyPage(LinkReplies linkReplies, ReplyLinks links, PasswordAuthenticator accounts) {
    this.linkReplies = linkReplies;
    this.links = links;
    this.accounts = accounts;
  }

  public List<HttpRoute> routes() {
    String path = ReplyLinks.PAGE_PATH + "{token}";
    return List.of(
        HttpRoute.of(HttpMethod.GET, path, this::show, ReplyPage::ofRefusal),
        HttpRoute.of(HttpMethod.POST, path, this::submit, ReplyPage::ofRefusal),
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

  private static AggregatedHttpResponse ofRefusal(Refusal refusal) {
    int status = ErrorMapper.httpStatusOf(refusal.reason());
    return HtmlPage.render(
        status,
        Map.of(
            "heading",
            status == 404 ? "There is no such question" : "That did not work",
            "message",
            (status == 404 ? LinkReplies.unknownLink() : refusal).getMessage() + "."));
  }

  private ReplyLink linkOf(HttpExchange exchange) {
    exchange.admitAnonymous("");
    return links
        .read(exchange.pathParameter("token"))
        .filter(link -> link.kind() != ReplyLink.LinkKind.SLACK)
        .orElseThrow(LinkReplies::unknownLink);
  }

  private ReplyPageView viewOf(ReplyLink link, HttpExchange exchange) {
    return linkReplies.read(
        link,
        (context, session) ->
            new ReplyPageView(context, session, link, exchange.queryParameter("choice")));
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
    if (FormView.changesRows(entered)) {
      return view.withEntered(entered).render(200);
    }
    try {
      linkReplies.reply(
          link, view.formFor(entered).fill(entered::getAll).reply(), true, "on the reply page");
      // So that neither a reload nor the way back sends the reply again.
      return HtmlPage.redirect(exchange.pathParameter("token"));
    } catch (Refusal refusal) { // Whatever went wrong, what they have typed is still in the form.
      return viewOf(link, exchange)
          .withRefusal(refusal, entered)
          .render(ErrorMapper.httpStatusOf(refusal.reason()));
    }
  }

  /** Trades a group's link, which proves nothing of who clicked, for the member's own. */
  private AggregatedHttpResponse signIn(
      ReplyLink link, HttpExchange exchange, QueryParams entered) {
    try {
      exchange.admitAnonymous("LogIn");
      String memberId =
          accounts.identify(
              link.workspaceId(), entered.get("email", ""), entered.get("password", ""));
      int recipient =
          linkReplies
              .read(link, (context, session) -> ReplyOrigin.find(context, session, memberId))
              .orElseThrow(() -> Refusal.denied("This question was not put to you"));
      String choice = exchange.queryParameter("choice");
      // Relative, and so right behind any proxy.
      return HtmlPage.redirect(
          links.tokenOf(
                  new ReplyLink(
                      link.workspaceId(), link.sessionId(), recipient, ReplyLink.LinkKind.PERSONAL))
              + (choice.matches("[0-9]{1,3}") ? "?choice=" + choice : ""));
    } catch (Refusal refusal) {
      return viewOf(link, exchange)
          .withRefusal(refusal, entered)
          .render(refusal.reason() == ErrorReason.ERROR_REASON_RATE_LIMITED ? 429 : 403);
    }
  }
}

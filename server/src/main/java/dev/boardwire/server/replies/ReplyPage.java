package dev.boardwire.server.replies;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.QueryParams;
import dev.boardwire.server.access.Accounts;
import dev.boardwire.server.channels.Form;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.Exchange;
import dev.boardwire.server.platform.http.Route;
import dev.boardwire.server.platform.rpc.Failures;
import dev.boardwire.server.sessions.Link;
import dev.boardwire.server.sessions.Links;
import dev.boardwire.server.sessions.Origin;
import dev.boardwire.v1.ErrorReason;
import java.util.List;
import java.util.Map;

/** Serves the reply page. Only a POST answers, since mail scanners open every link. */
public final class ReplyPage {
  private final LinkHolders holders;
  private final Links links;
  private final Accounts accounts;

  public ReplyPage(LinkHolders holders, Links links, Accounts accounts) {
    this.holders = holders;
    this.links = links;
    this.accounts = accounts;
  }

  public List<Route> routes() {
    String path = Links.PAGE_PATH + "{token}";
    return List.of(
        Route.of(HttpMethod.GET, path, this::show, ReplyPage::ofRefusal),
        Route.of(HttpMethod.POST, path, this::submit, ReplyPage::ofRefusal));
  }

  private static AggregatedHttpResponse ofRefusal(Refusal refusal) {
    int status = Failures.httpStatusOf(refusal.reason());
    return Page.render(
        status,
        Map.of(
            "heading",
            status == 404 ? "There is no such question" : "That did not work",
            "message",
            (status == 404 ? LinkHolders.unknownLink() : refusal).getMessage() + "."));
  }

  private Link linkOf(Exchange exchange) {
    exchange.admitAnonymous("");
    return links
        .read(exchange.pathParameter("token"))
        .filter(link -> link.kind() != Link.Kind.SLACK)
        .orElseThrow(LinkHolders::unknownLink);
  }

  private PageView viewOf(Link link, Exchange exchange) {
    return holders.read(
        link,
        (reading, session) ->
            new PageView(reading, session, link, exchange.queryParameter("choice")));
  }

  private AggregatedHttpResponse show(Exchange exchange) {
    return viewOf(linkOf(exchange), exchange).render(200);
  }

  private AggregatedHttpResponse submit(Exchange exchange) {
    Link link = linkOf(exchange);
    QueryParams entered = exchange.form();
    if (link.kind() == Link.Kind.GROUP) {
      return signIn(link, exchange, entered);
    }
    Form form = holders.read(link, (reading, session) -> Form.of(session));
    try {
      holders.reply(link, form.read(entered::getAll), true, "on the reply page");
      return viewOf(link, exchange).withThanks().render(200);
    } catch (Refusal refusal) {
      // Whatever went wrong, what they have typed is still in the form.
      return viewOf(link, exchange)
          .withRefusal(refusal, entered)
          .render(Failures.httpStatusOf(refusal.reason()));
    }
  }

  /** Trades a group's link, which proves nothing of who clicked, for the member's own. */
  private AggregatedHttpResponse signIn(Link link, Exchange exchange, QueryParams entered) {
    try {
      exchange.admitAnonymous("LogIn");
      String memberId =
          accounts.identify(
              link.workspaceId(), entered.get("email", ""), entered.get("password", ""));
      int recipient =
          holders
              .read(link, (reading, session) -> Origin.find(reading, session, memberId))
              .orElseThrow(() -> Refusal.denied("This question was not put to you"));
      String choice = exchange.queryParameter("choice");
      // Relative, and so right behind any proxy.
      return Page.redirect(
          links.tokenOf(
                  new Link(link.workspaceId(), link.sessionId(), recipient, Link.Kind.PERSONAL))
              + (choice.matches("[0-9]{1,3}") ? "?choice=" + choice : ""));
    } catch (Refusal refusal) {
      return viewOf(link, exchange)
          .withRefusal(refusal, entered)
          .render(refusal.reason() == ErrorReason.ERROR_REASON_RATE_LIMITED ? 429 : 403);
    }
  }
}

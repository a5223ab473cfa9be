package dev.boardwire.server.asking.channels.mail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.samskivert.mustache.Template;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.Connector;
import dev.boardwire.server.platform.Html;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Markdown;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Capabilities;
import jakarta.mail.internet.AddressException;
import jakarta.mail.internet.InternetAddress;
import java.io.UnsupportedEncodingException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** A {@link ChannelMessage} as an e-mail, and the addresses on one. */
record MailMessage(String subject, String text, String html) {
  static final Capabilities CAPABILITIES = Connector.capabilities(true, true, Limits.MESSAGE_BYTES);

  private static final Template HTML = Html.template("mail.html");

  static MailMessage of(ChannelMessage outgoing) {
    List<Map<String, String>> buttons =
        outgoing.buttons().stream()
            .map(button -> Map.of("label", button.label(), "url", button.url()))
            .toList();
    String link = outgoing.replyOptions().pageUrl();
    String footer =
        outgoing.isProbe() || outgoing.isAboutAccount()
            ? ""
            : outgoing.deadline() + ". Whoever has the link replies as you, so do not pass it on.";
    String text =
        Stream.of(
                outgoing.heading() + ":",
                outgoing.note(),
                outgoing.message(),
                outgoing.onlyOnPage(),
                link.isEmpty() ? "" : outgoing.action() + " on this page:\n" + link,
                footer)
            .filter(part -> !part.isEmpty())
            .collect(joining("\n\n", "", "\n"));
    String message =
        !outgoing.session().getHtml().isEmpty()
            ? outgoing.session().getHtml()
            : outgoing.session().getMarkdown()
                ? Markdown.toHtml(outgoing.message(), Map.of())
                : "<p style=\"white-space:pre-wrap\">"
                    + Html.escape(outgoing.message()).replaceAll("\\R", "<br>")
                    + "</p>";
    String firstLine = outgoing.message().strip().lines().findFirst().orElse("");
    // A mail program would decode "=?" as the start of an encoded word, which can hold anything.
    String subject = Texts.line(outgoing.heading() + ": " + firstLine, 120).replace("=?", "= ?");
    return new MailMessage(
        subject,
        text,
        HTML.execute(
            Map.of(
                "heading",
                outgoing.heading(),
                "note",
                outgoing.note(),
                "message",
                message,
                "onlyOnPage",
                outgoing.onlyOnPage(),
                "buttons",
                buttons,
                "footer",
                footer)));
  }

  /** Reads one plain address, with nothing that could add a header or another recipient. */
  static Optional<InternetAddress> recipient(String text) {
    return parse(text).filter(address -> address.getAddress().equals(text));
  }

  static InternetAddress sender(String field, String text) {
    return parse(text)
        .orElseThrow(
            () -> Refusal.invalid(field, "must be an e-mail address, or \"Name <address>\""));
  }

  static Optional<String> problemWith(String address) {
    return recipient(address).isPresent()
        ? Optional.empty()
        : Optional.of("has no e-mail address that can be sent to");
  }

  private static Optional<InternetAddress> parse(String text) {
    try {
      InternetAddress parsed = new InternetAddress(text, true);
      return text.chars().noneMatch(Character::isISOControl)
              && !parsed.isGroup()
              && parsed.getAddress().matches("[!-~]+")
          ? Optional.of(
              new InternetAddress(parsed.getAddress(), parsed.getPersonal(), UTF_8.name()))
          : Optional.empty();
    } catch (AddressException | UnsupportedEncodingException exception) {
      return Optional.empty();
    }
  }
}

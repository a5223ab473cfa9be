package dev.boardwire.server.sessions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Utf8;
import dev.boardwire.server.access.Members;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.channels.Letter;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.storage.v1.Delivery;
import dev.boardwire.storage.v1.DeliveryPurpose;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.Session;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes what a delivery says, at the moment that it is sent. */
public final class Letters {
  private static final String CUT_NOTICE = "…\n\n(The rest is on the reply page.)";

  private final Roster roster;
  private final Links links;

  public Letters(Roster roster, Links links) {
    this.roster = roster;
    this.links = links;
  }

  Letter write(Reading reading, String id, Session session, Delivery delivery, Channel channel) {
    Recipient recipient = session.getRecipients(delivery.getRecipient());
    boolean isInGroup = roster.isInGroup(reading, recipient);
    Function<Link.Kind, Link> link =
        kind -> new Link(reading.workspaceId(), session.getId(), delivery.getRecipient(), kind);
    Link own = link.apply(isInGroup ? Link.Kind.GROUP : Link.Kind.PERSONAL);
    String names =
        (isInGroup
                ? groupOf(reading, session, recipient).map(session::getRecipients)
                : Stream.of(recipient))
            .map(each -> Subjects.nameOf(reading, each))
            .collect(joining(", "));
    String note =
        delivery.getPurpose() == DeliveryPurpose.DELIVERY_PURPOSE_OUTCOME
            ? "Settled: " + Outcomes.describe(reading, session) + "."
            : delivery.getNote();
    return new Letter(
        id,
        session,
        new Letter.To(Subjects.idOf(recipient), Subjects.addressOf(reading, recipient), names),
        Members.nameOf(reading, session.getCreatorId()),
        fit(
            delivery.getMessage().isEmpty() ? session.getMessage() : delivery.getMessage(),
            channel,
            note),
        note,
        new Letter.Ways(
            links.pageUrl(own),
            links.responseUrl(own, recipient),
            links.tokenOf(link.apply(Link.Kind.SLACK))));
  }

  /**
   * Returns the indexes of the recipients whom a question to this one is for, and who have yet to
   * reply. In a group, one message serves all its members.
   */
  Stream<Integer> groupOf(Reading reading, Session session, Recipient recipient) {
    boolean isInGroup = roster.isInGroup(reading, recipient);
    return IntStream.range(0, session.getRecipientsCount())
        .boxed()
        .filter(
            index -> {
              Recipient other = session.getRecipients(index);
              return Inboxes.awaitsReply(other)
                  && other.getChannelId().equals(recipient.getChannelId())
                  && (isInGroup
                      ? !other.getMemberId().isEmpty()
                      : Subjects.idOf(other).equals(Subjects.idOf(recipient)));
            });
  }

  private static String fit(String message, Channel channel, String note) {
    // A webhook gets the note as the message's first paragraph.
    int noteBytes = channel.hasWebhook() && !note.isEmpty() ? Utf8.encodedLength(note) + 2 : 0;
    int most = Math.max(0, channel.getCapabilities().getMaxMessageBytes() - noteBytes);
    return Texts.cutToBytes(message, most).length() == message.length()
        ? message
        : Texts.cutToBytes(message, Math.max(0, most - CUT_NOTICE.getBytes(UTF_8).length))
            + CUT_NOTICE;
  }
}

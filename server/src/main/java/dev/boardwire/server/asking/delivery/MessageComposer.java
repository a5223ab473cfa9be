package dev.boardwire.server.asking.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Utf8;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.sessions.ChannelRouter;
import dev.boardwire.server.asking.sessions.InboxUpdater;
import dev.boardwire.server.asking.sessions.OutcomeText;
import dev.boardwire.server.asking.sessions.ProposedEdits;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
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
public final class MessageComposer {
  private static final String CUT_NOTICE = "…\n\n(The rest is on the reply page.)";

  private final ChannelRouter router;
  private final ReplyLinks links;

  public MessageComposer(ChannelRouter router, ReplyLinks links) {
    this.router = router;
    this.links = links;
  }

  ChannelMessage write(
      ReadContext context, String id, Session session, Delivery delivery, Channel channel) {
    Recipient recipient = session.getRecipients(delivery.getRecipient());
    boolean isInGroup = router.isInGroup(context, recipient);
    Function<ReplyLink.LinkKind, ReplyLink> link =
        kind ->
            new ReplyLink(context.workspaceId(), session.getId(), delivery.getRecipient(), kind);
    ReplyLink own = link.apply(isInGroup ? ReplyLink.LinkKind.GROUP : ReplyLink.LinkKind.PERSONAL);
    String names =
        (isInGroup
                ? groupOf(context, session, recipient).map(session::getRecipients)
                : Stream.of(recipient))
            .map(each -> SubjectResolver.nameOf(context, each))
            .collect(joining(", "));
    String edits = ProposedEdits.describe(context, session);
    String note =
        (delivery.getPurpose() == DeliveryPurpose.DELIVERY_PURPOSE_OUTCOME
                ? Stream.of(
                    "Settled: " + OutcomeText.describe(context, session) + ".",
                    edits,
                    OutcomeText.describeNotes(context, session))
                : Stream.of(delivery.getNote(), edits))
            .filter(part -> !part.isEmpty())
            .collect(joining("\n"));
    return new ChannelMessage(
        id,
        session,
        new ChannelMessage.Destination(
            SubjectResolver.idOf(recipient), SubjectResolver.addressOf(context, recipient), names),
        MemberManager.nameOf(context, session.getCreatorId()),
        fit(
            delivery.getMessage().isEmpty() ? session.getMessage() : delivery.getMessage(),
            channel,
            note),
        note,
        new ChannelMessage.ReplyOptions(
            links.pageUrl(own),
            links.responseUrl(own, recipient),
            links.tokenOf(link.apply(ReplyLink.LinkKind.SLACK))));
  }

  /**
   * Returns the indexes of the recipients whom a question to this one is for, and who have yet to
   * reply. In a group, one message serves all its members.
   */
  Stream<Integer> groupOf(ReadContext context, Session session, Recipient recipient) {
    boolean isInGroup = router.isInGroup(context, recipient);
    return IntStream.range(0, session.getRecipientsCount())
        .boxed()
        .filter(
            index -> {
              Recipient other = session.getRecipients(index);
              return InboxUpdater.awaitsReply(other)
                  && other.getChannelId().equals(recipient.getChannelId())
                  && (isInGroup
                      ? !other.getMemberId().isEmpty()
                      : SubjectResolver.idOf(other).equals(SubjectResolver.idOf(recipient)));
            });
  }

  private static String fit(String message, Channel channel, String note) {
    // A webhook gets the note as the message's first paragraph.
    int noteBytes = channel.hasWebhook() && !note.isEmpty() ? Utf8.encodedLength(note) + 2 : 0;
    int max = Math.max(0, channel.getCapabilities().getMaxMessageBytes() - noteBytes);
    return Texts.cutToBytes(message, max).length() == message.length()
        ? message
        : Texts.cutToBytes(message, Math.max(0, max - CUT_NOTICE.getBytes(UTF_8).length))
            + CUT_NOTICE;
  }
}

package dev.boardwire.server.asking.sessions;

import com.google.common.base.Utf8;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelKind;
import dev.boardwire.v1.EscalationStep;
import dev.boardwire.v1.Quorum;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Terms;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Decides on which channel each person is asked. */
public final class ChannelRouter {
  private final ChannelManager channels;

  public ChannelRouter(ChannelManager channels) {
    this.channels = channels;
  }

  /**
   * Refuses a session that names someone whom its channel cannot reach or cannot show it to, at the
   * start or at a later step.
   */
  public void check(ReadContext context, String path, Session session, boolean needsButtons) {
    Terms terms = session.getTerms();
    List<Recipient> first =
        SubjectResolver.expand(context, terms.getSubjectsList(), session.getBarredMemberIdsList());
    Set<Recipient> everyone = new LinkedHashSet<>(first);
    Set<List<String>> recipients =
        new HashSet<>(check(context, path, session, first, terms.getChannelId(), needsButtons));
    for (int index = 0; index < terms.getStepsCount(); index++) {
      EscalationStep step = terms.getSteps(index);
      if (QuorumTally.escalates(step)) {
        List<Recipient> people =
            step.getSubjectsCount() == 0
                ? List.copyOf(everyone)
                : SubjectResolver.expand(
                    context, step.getSubjectsList(), session.getBarredMemberIdsList());
        String stepPath = path + ".steps[" + index + "]";
        everyone.addAll(people);
        recipients.addAll(
            check(context, stepPath, session, people, step.getChannelId(), needsButtons));
        if (recipients.size() > Limits.RECIPIENTS) {
          throw Refusal.tooLarge(
              stepPath,
              "makes more than "
                  + Limits.RECIPIENTS
                  + " recipients, counting a person once for each channel");
        }
      }
    }
  }

  /** Returns each person's id and channel. */
  private List<List<String>> check(
      ReadContext context,
      String path,
      Session session,
      List<Recipient> people,
      String channelId,
      boolean needsButtons) {
    if (people.size() > Limits.RECIPIENTS) {
      throw Refusal.tooLarge(path + ".subjects", "are more than " + Limits.RECIPIENTS + " people");
    }
    if (!channelId.isEmpty()) {
      refuseIf(
          path + ".channel_id", objectionToCarrying(context, channelId, session, needsButtons));
    }
    List<List<String>> recipients = new ArrayList<>();
    for (Recipient person : people) {
      // One who is asked for their role is asked in their inbox, if the channel cannot reach them.
      String chosen =
          channelId.isEmpty() || !person.getRole().isEmpty()
              ? place(context, session, person, channelId)
                  .map(Recipient::getChannelId)
                  .orElse(ChannelManager.MESH.getId())
              : channelId;
      refuseIf(path + ".subjects", objectionToReaching(context, chosen, session, person));
      if (channelId.isEmpty()) {
        refuseIf(path + ".channel_id", objectionToCarrying(context, chosen, session, needsButtons));
      }
      recipients.add(List.of(SubjectResolver.idOf(person), chosen));
    }
    return recipients;
  }

  private static void refuseIf(String field, Optional<String> problem) {
    if (problem.isPresent()) {
      throw Refusal.invalid(field, problem.get());
    }
  }

  /**
   * Puts a person on the channel that is named, or else on the one that they prefer. If that will
   * not do, a member still has their inbox.
   */
  Optional<Recipient> place(
      ReadContext context, Session session, Recipient person, String channelId) {
    String wanted =
        !channelId.isEmpty()
            ? channelId
            : context
                .find(AccessStores.MEMBER, person.getMemberId())
                .map(member -> PreferenceManager.mergedFor(context, member.getId()).getChannelId())
                .orElse("");
    if (!wanted.isEmpty()
        && objectionToCarrying(context, wanted, session, false)
            .or(() -> objectionToReaching(context, wanted, session, person))
            .isEmpty()) {
      return Optional.of(person.toBuilder().setChannelId(wanted).build());
    }
    return person.getMemberId().isEmpty()
        ? Optional.empty()
        : Optional.of(person.toBuilder().setChannelId(ChannelManager.MESH.getId()).build());
  }

  private static Optional<String> objectionToCarrying(
      ReadContext context, String channelId, Session session, boolean needsButtons) {
    Channel channel = ChannelManager.find(context, channelId).orElse(null);
    if (channel == null) {
      return Optional.of(Texts.quote(channelId) + " is not a channel");
    }
    return lackOf(channel, session, needsButtons)
        .map(lack -> "the channel " + Texts.quote(channelId) + " " + lack);
  }

  private static Optional<String> lackOf(Channel channel, Session session, boolean needsButtons) {
    Capabilities able = channel.getCapabilities();
    if (channel.getDisabled()) {
      return Optional.of("is disabled");
    }
    if (!session.getHtml().isEmpty() && !able.getHtml()) {
      return Optional.of("cannot show the template's HTML");
    }
    if (needsButtons && !able.getButtons()) {
      return Optional.of("cannot show buttons");
    }
    // A gate cannot be told to be brief, so its message is cut, and the page has the rest.
    if (session.getGateId().isEmpty()
        && Utf8.encodedLength(session.getMessage()) > able.getMaxMessageBytes()) {
      return Optional.of("takes messages of at most " + able.getMaxMessageBytes() + " bytes");
    }
    return Optional.empty();
  }

  private Optional<String> objectionToReaching(
      ReadContext context, String channelId, Session session, Recipient person) {
    Channel channel = ChannelManager.get(context, channelId);
    boolean isOutside = person.getMemberId().isEmpty();
    String address = SubjectResolver.addressOf(context, person);
    Optional<String> problem;
    if (channel.getKind() == ChannelKind.CHANNEL_KIND_MESH) {
      problem =
          isOutside
              ? Optional.of(
                  "is not a member, and so has no inbox. Name a channel that can reach them")
              : Optional.empty();
    } else if (isOutside && channels.isShared(channel, address) && needsProof(session)) {
      problem =
          Optional.of(
              "is a group there, in which anyone could click. A quorum or a gate must name members");
    } else if (isOutside && channels.isShared(channel, address) && address.indexOf('@') > 0) {
      problem =
          Optional.of(
              "is one person, for whom anyone in the group could click. Name a member, or the group");
    } else {
      problem = channels.problemWith(channel, address);
    }
    return problem.map(cause -> Texts.quote(SubjectResolver.nameOf(context, person)) + " " + cause);
  }

  /** Tells whether it matters who exactly replies. */
  public static boolean needsProof(Session session) {
    Quorum quorum = session.getTerms().getQuorum();
    return quorum.getCount() > 1
        || quorum.getBarsAsker()
        || !session.getGateId().isEmpty()
        || !session.getAuthorizationId().isEmpty();
  }

  /** Tells whether a member is asked where others can read it, and so has to sign in. */
  public boolean isInGroup(ReadContext context, Recipient recipient) {
    return !recipient.getMemberId().isEmpty()
        && ChannelManager.find(context, recipient.getChannelId())
            .filter(
                channel ->
                    channels.isShared(channel, SubjectResolver.addressOf(context, recipient)))
            .isPresent();
  }
}

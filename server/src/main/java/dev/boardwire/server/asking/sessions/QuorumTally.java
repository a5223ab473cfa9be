package dev.boardwire.server.asking.sessions;

import com.google.common.collect.Sets;
import dev.boardwire.server.asking.formats.ReplyFormats;
import dev.boardwire.v1.EscalationStep;
import dev.boardwire.v1.Quorum;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Terms;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The arithmetic of several people's replies. A person counts once, on however many channels. */
final class QuorumTally {
  private final Quorum quorum;
  private final Map<String, Set<String>> supporters = new LinkedHashMap<>();

  /** Those who can still reply, or change their reply. */
  private final Set<String> movable = new HashSet<>();

  private final boolean hasDecisions;

  QuorumTally(Terms terms, List<Recipient> recipients) {
    quorum = terms.getQuorum();
    hasDecisions = ReplyFormats.hasDecisions(terms.getReplyFormat());
    for (Recipient recipient : recipients) {
      if (recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED) {
        supporters
            .computeIfAbsent(sideOf(recipient), side -> new LinkedHashSet<>())
            .add(SubjectResolver.idOf(recipient));
        if (recipient.getInvalidReplies() < terms.getMaxTries()) {
          movable.add(SubjectResolver.idOf(recipient));
        }
      } else if (recipient.getState() == RecipientState.RECIPIENT_STATE_WAITING) {
        movable.add(SubjectResolver.idOf(recipient));
      }
    }
  }

  /** Tells whether a step can bring in anyone who could not reply before. */
  static boolean escalates(EscalationStep step) {
    return step.getSubjectsCount() > 0 || !step.getChannelId().isEmpty();
  }

  /**
   * Returns who has replied, by their decision or, if the format has none, their reply's digest.
   */
  Map<String, Set<String>> supportersBySide() {
    return supporters;
  }

  private String sideOf(Recipient replied) {
    return hasDecisions ? replied.getDecision() : replied.getReplyDigest();
  }

  /**
   * Returns the recipients whose replies settle the session now that this one has replied, or
   * nobody.
   */
  List<String> winnersWith(Recipient replied) {
    if (hasDecisions && quorum.getVetoesList().contains(replied.getDecision())) {
      return List.of(SubjectResolver.idOf(replied));
    }
    Set<String> agreed = supporters.getOrDefault(sideOf(replied), Set.of());
    return agreed.size() >= quorum.getCount() ? List.copyOf(agreed) : List.of();
  }

  /** Tells whether new and changed replies can still make up the quorum. */
  boolean hasHope() {
    return supporters.values().stream()
            .mapToInt(side -> Sets.union(side, movable).size())
            .max()
            .orElse(movable.size())
        >= quorum.getCount();
  }
}

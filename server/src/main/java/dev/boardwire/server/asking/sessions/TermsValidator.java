package dev.boardwire.server.asking.sessions;

import dev.boardwire.server.asking.formats.ReplyFormats;
import dev.boardwire.server.asking.formats.ReplyVerdict;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.EscalationStep;
import dev.boardwire.v1.Quorum;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Terms;
import java.time.Duration;
import java.util.List;

/**
 * Checks what can be checked of a question's terms without its workspace, and fills in defaults.
 */
public final class TermsValidator {
  private static final Duration DEFAULT_LIFETIME = Duration.ofDays(7);
  private static final Duration MAX_LIFETIME = Duration.ofDays(366);
  private static final int DEFAULT_TRIES = 5;
  private static final int MAX_BYTES = 256 * Limits.KIBIBYTE;

  private TermsValidator() {}

  /** A schema takes time, so this is never called under a workspace's lock. */
  public static Terms checked(String path, Terms given) {
    if (given.getSerializedSize() > MAX_BYTES) {
      throw Refusal.tooLarge(path, "must be at most 256 KiB in all");
    }
    ReplyFormat format = ReplyFormats.checked(path + ".reply_format", given.getReplyFormat());
    Terms.Builder terms =
        given.toBuilder()
            .setReplyFormat(format)
            .setMaxTries(given.getMaxTries() == 0 ? DEFAULT_TRIES : given.getMaxTries());
    if (!given.hasExpiresAfter()) {
      terms.getExpiresAfterBuilder().setSeconds(DEFAULT_LIFETIME.toSeconds());
    }
    Duration life = Times.toDuration(terms.getExpiresAfter());
    if (life.toMillis() <= 0 || life.compareTo(MAX_LIFETIME) > 0) {
      throw Refusal.invalid(path + ".expires_after", "must be more than 0, and at most 366 days");
    }
    checkSteps(path, given.getStepsList(), life);
    Quorum.Builder quorum =
        terms.getQuorumBuilder().setCount(Math.max(1, given.getQuorum().getCount())).clearVetoes();
    given
        .getQuorum()
        .getVetoesList()
        .forEach(
            veto -> quorum.addVetoes(ReplyFormats.decision(path + ".quorum.vetoes", format, veto)));
    terms
        .clearNoteRequiredFor()
        .addAllNoteRequiredFor(
            given.getNoteRequiredForList().stream()
                .map(named -> ReplyFormats.decision(path + ".note_required_for", format, named))
                .distinct()
                .toList());
    if (given.hasDefaultAnswer()) {
      terms.setDefaultAnswer(
          checkedDefault(path + ".default_answer", format, given.getDefaultAnswer()));
    }
    return terms.build();
  }

  private static void checkSteps(String path, List<EscalationStep> steps, Duration life) {
    Duration last = Duration.ZERO;
    for (int index = 0; index < steps.size(); index++) {
      Duration after = Times.toDuration(steps.get(index).getAfter());
      if (after.compareTo(last) <= 0 || after.compareTo(life) >= 0) {
        throw Refusal.invalid(
            path + ".steps[" + index + "].after",
            "must be later than the step before it, and before the expiry");
      }
      last = after;
    }
  }

  private static ReplyValue checkedDefault(String field, ReplyFormat format, ReplyValue given) {
    int bytes =
        given.getTextBytes().size()
            + given.getJsonBytes().size()
            + given.getChoices().getSerializedSize();
    if (bytes > Limits.DEFAULT_ANSWER_BYTES) {
      throw Refusal.tooLarge(field, "must be at most 64 KiB");
    }
    ReplyVerdict verdict = ReplyFormats.validate(format, given);
    if (!verdict.isValid()) {
      throw Refusal.invalid(field, "is not a valid reply: " + verdict.reason());
    }
    return verdict.answer();
  }

  /** Returns the decision in a default answer, which has been judged already. */
  static String defaultDecision(Terms terms) {
    String property = terms.getReplyFormat().getSchema().getDecisionProperty();
    if (!property.isEmpty()) {
      return Json.toWords(
          Json.read("default_answer", terms.getDefaultAnswer().getJson()).path(property));
    }
    return terms.getReplyFormat().hasOneOf() ? terms.getDefaultAnswer().getText() : "";
  }
}

package dev.boardwire.server.asking.pages;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.boardwire.server.asking.sessions.ReviewRounds;
import dev.boardwire.server.asking.sessions.SessionStores;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.storage.v1.ReviewSnapshot;
import dev.boardwire.storage.v1.ShownCard;
import dev.boardwire.v1.Session;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;

/**
 * Shows a reviewer what was said of a card in an earlier round at the same gate, and what has
 * changed since.
 */
final class ChangesView {
  private static final int CONTEXT_CHARACTERS = 60;

  private final List<Map<String, String>> earlierReplies;
  private final Map<String, String> now;
  private final Optional<Map<String, String>> before;
  private final String since;

  /**
   * Reads the earlier rounds.
   *
   * @param outdatedId the session to compare with, if the person has just tried to reply to it
   * @param asSeen gives a card as this person may see it
   */
  ChangesView(
      ReadContext context,
      Session session,
      ReviewSnapshot snapshot,
      String subjectId,
      String outdatedId,
      UnaryOperator<ShownCard> asSeen) {
    earlierReplies =
        ReviewRounds.lastRepliedTo(context, session, snapshot.getRound()).stream()
            .flatMap(
                earlier ->
                    earlier.getRepliesList().stream()
                        .map(
                            reply ->
                                Map.of(
                                    "name",
                                    SubjectResolver.nameIn(context, earlier, reply.getSubjectId()),
                                    "decision",
                                    reply.getDecision(),
                                    "note",
                                    reply.getNote(),
                                    "time",
                                    Times.toWords(reply.getTime()))))
            .toList();
    Optional<Session> baseline =
        context
            .find(SessionStores.SESSION, outdatedId)
            .filter(
                outdated ->
                    outdated.getCardId().equals(session.getCardId())
                        && outdated.getGateId().equals(session.getGateId())
                        && outdated.getSubjectIdsList().contains(subjectId))
            .or(() -> ReviewRounds.baselineFor(context, session, snapshot.getRound(), subjectId));
    now = partsOf(session, asSeen.apply(snapshot.getCard()));
    before =
        baseline.flatMap(
            earlier ->
                ReviewRounds.find(context, earlier)
                    .map(shown -> partsOf(earlier, asSeen.apply(shown.getCard()))));
    since = baseline.map(earlier -> Times.toWords(earlier.getCreateTime())).orElse("");
  }

  /** Returns a card's content as texts, by their labels. */
  private static Map<String, String> partsOf(Session session, ShownCard card) {
    Map<String, StringJoiner> parts = new LinkedHashMap<>();
    BiConsumer<String, String> add =
        (label, text) -> parts.computeIfAbsent(label, first -> new StringJoiner("\n")).add(text);
    add.accept("Question", card.getQuestion());
    add.accept("Title", card.getTitle());
    add.accept("Description", card.getDescription());
    card.getSpecialismTextsList().forEach(text -> add.accept("Body", text));
    card.getFieldsList().forEach(field -> add.accept(field.getLabel(), field.getText()));
    card.getChecklistsList()
        .forEach(
            checklist ->
                checklist
                    .getItemsList()
                    .forEach(
                        item ->
                            add.accept(
                                checklist.getName(),
                                (item.getDone() ? "✓ " : "○ ") + item.getText())));
    card.getLinksList()
        .forEach(link -> add.accept("Attached", link.getName() + " " + link.getAddress()));
    // The hash tells a file from another that has taken its name.
    session
        .getFilesList()
        .forEach(
            file ->
                add.accept(
                    "Attached",
                    "%s (%s, SHA-256 %.16s…)"
                        .formatted(
                            file.getName(), Texts.ofBytes(file.getSizeBytes()), file.getSha256())));
    return ImmutableMap.copyOf(Maps.transformValues(parts, StringJoiner::toString));
  }

  Map<String, Object> values() {
    WordDiff diff = new WordDiff();
    List<Map<String, Object>> changes =
        before.stream()
            .flatMap(
                earlier ->
                    Sets.union(now.keySet(), earlier.keySet()).stream()
                        .filter(
                            label ->
                                !earlier
                                    .getOrDefault(label, "")
                                    .equals(now.getOrDefault(label, "")))
                        .map(
                            label ->
                                Map.<String, Object>of(
                                    "label",
                                    label,
                                    "spans",
                                    diff
                                        .compare(
                                            earlier.getOrDefault(label, ""),
                                            now.getOrDefault(label, ""))
                                        .stream()
                                        .map(ChangesView::valuesOf)
                                        .toList())))
            .toList();
    return Map.of(
        "hasHistory",
        !changes.isEmpty() || !earlierReplies.isEmpty(),
        "earlier",
        earlierReplies,
        "changes",
        changes,
        "since",
        before.isEmpty()
            ? ""
            : (changes.isEmpty()
                    ? "Nothing shown here has changed since you were asked at %s."
                    : "Changed since you were asked at %s:")
                .formatted(since));
  }

  private static Map<String, String> valuesOf(WordDiff.Span span) {
    String text = span.text();
    boolean isShortened =
        span.kind() == WordDiff.Kind.KEPT
            && text.codePointCount(0, text.length()) > 3 * CONTEXT_CHARACTERS;
    return Map.of(
        span.kind().name().toLowerCase(Locale.ROOT),
        isShortened
            ? Texts.cut(text, CONTEXT_CHARACTERS)
                + " […] "
                + text.substring(text.offsetByCodePoints(text.length(), -CONTEXT_CHARACTERS))
            : text);
  }
}

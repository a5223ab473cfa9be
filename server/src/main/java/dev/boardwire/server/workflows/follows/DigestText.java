package dev.boardwire.server.workflows.follows;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.sessions.Notices;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Session;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;

/** Words a member's news, of the cards and the comments that are still on the board. */
record DigestText(
    ReadContext context, BoardOperations boardOperations, String boardId, String memberId) {
  /** The items come latest first. Comments are not quoted, so that deleting one leaves no copy. */
  Optional<Session.Builder> toNotice(List<BoardNews.NewsItem> items) {
    Map<String, List<String>> linesByCard = new LinkedHashMap<>();
    Lists.reverse(items.subList(0, Math.min(items.size(), BoardNews.MAX_ITEMS))).stream()
        .filter(this::isStillThere)
        .forEach(
            item ->
                linesByCard
                    .computeIfAbsent(item.cardId(), absent -> new ArrayList<>())
                    .add(describe(item)));
    if (linesByCard.isEmpty() && items.size() <= BoardNews.MAX_ITEMS) {
      return Optional.empty();
    }
    StringJoiner text =
        new StringJoiner("\n\n")
            .add("News on " + Texts.quote(context.get(BoardStores.BOARD, boardId).getName()));
    linesByCard.forEach(
        (cardId, lines) -> {
          Card card = context.get(BoardStores.CARD, cardId);
          text.add(
              "#%d %s\n%s"
                  .formatted(
                      card.getNumber(),
                      Texts.line(card.getTitle(), 100),
                      lines.stream().distinct().collect(joining("\n"))));
        });
    if (items.size() > BoardNews.MAX_ITEMS) {
      text.add("More happened than is listed here. The board's history has it all.");
    }
    return Optional.of(
        Notices.to(memberId, text.toString(), Notices.DEFAULT_LIFE)
            .addAllAboutCardIds(linesByCard.keySet()));
  }

  private boolean isStillThere(BoardNews.NewsItem item) {
    return boardOperations
            .findCard(context, item.cardId())
            .filter(card -> card.getBoardId().equals(boardId))
            .isPresent()
        && (item.kind() != BoardNews.NewsKind.COMMENTED
            || boardOperations.findComment(context, item.otherId()).isPresent());
  }

  private String nameOf(String id) {
    return id.equals(memberId) ? "you" : Texts.line(MemberManager.nameOf(context, id), 60);
  }

  private String describe(BoardNews.NewsItem item) {
    String who =
        item.isByRule()
            ? "A rule"
            : item.actorId().isEmpty() ? "Boardwire" : nameOf(item.actorId());
    return switch (item.kind()) {
      case ASSIGNED -> who + " assigned it to " + nameOf(item.otherId()) + ".";
      case UNASSIGNED -> who + " took " + nameOf(item.otherId()) + " off it.";
      case COMMENTED -> who + " commented.";
      case MOVED ->
          who
              + " moved it"
              + context
                  .find(BoardStores.LANE, item.otherId())
                  .map(lane -> " to " + Texts.quote(lane.getName()))
                  .orElse("")
              + ".";
      case OVERDUE -> "It is overdue.";
    };
  }
}

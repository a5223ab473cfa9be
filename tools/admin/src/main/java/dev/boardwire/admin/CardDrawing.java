package dev.boardwire.admin;

import dev.boardwire.client.BoardContent;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.ReviewState;
import java.util.ArrayList;
import java.util.List;

/** Draws one card: its number and title, and under them what is worth knowing at a glance. */
final class CardDrawing {
  private static final int TITLE_LINES = 3;
  private static final int DETAIL_LINES = 3;

  private final List<Line> details = new ArrayList<>();
  private final String indent;
  private final int width;

  private CardDrawing(String indent, int width) {
    this.indent = indent;
    this.width = width;
  }

  /** The gutter is the width of the widest number in the lane. */
  static List<Line> draw(BoardContent board, Card card, int width, int gutter, LocalTimes times) {
    String number = "#" + card.getNumber() + " ";
    // In a narrow lane the number gets a line of its own.
    boolean isNarrow = width - gutter < 6;
    String indent = isNarrow ? "" : " ".repeat(gutter);
    List<Line> lines =
        new ArrayList<>(
            isNarrow ? List.of(Line.of(Text.cut(number.strip(), width), Line.DIM)) : List.of());
    for (String text :
        Text.wrap(Text.clean(card.getTitle()), width - indent.length(), TITLE_LINES)) {
      lines.add(
          Line.of(lines.isEmpty() ? Text.pad(number, gutter) : indent, Line.DIM)
              .add(text, Line.PLAIN));
    }
    CardDrawing drawing = new CardDrawing(indent, width);
    drawing.addDetails(board, card, times);
    lines.addAll(drawing.details.subList(0, Math.min(DETAIL_LINES, drawing.details.size())));
    return lines;
  }

  private void addDetails(BoardContent board, Card card, LocalTimes times) {
    if (card.hasReview()) {
      add(
          Words.of(card.getReview()),
          card.getReview().getState() == ReviewState.REVIEW_STATE_STUCK ? Line.RED : Line.YELLOW);
    }
    if (card.hasClaim()) {
      add("claimed", Line.YELLOW);
    }
    board
        .epic(card.getEpicId())
        .ifPresent(epic -> add("◆" + Text.clean(epic.getName()), Line.color(epic.getColor())));
    if (!Words.orBlank(card.getPriority()).isEmpty()) {
      add(
          "!" + Words.of(card.getPriority()),
          card.getPriorityValue() >= Priority.PRIORITY_HIGH_VALUE ? Line.RED : Line.DIM);
    }
    for (String labelId : card.getLabelIdsList()) {
      board
          .label(labelId)
          .ifPresent(label -> add("■" + Text.clean(label.getName()), Line.color(label.getColor())));
    }
    if (card.hasDue()) {
      add(
          (card.getDueComplete() ? "done " : "due ") + times.of(card.getDue()).split(" ", -1)[0],
          card.getDueComplete() ? Line.GREEN : Line.YELLOW);
    }
    Badges badges = card.getBadges();
    if (badges.getCheckItems() > 0) {
      add(
          "✓" + badges.getCheckItemsDone() + "/" + badges.getCheckItems(),
          badges.getCheckItemsDone() == badges.getCheckItems() ? Line.GREEN : Line.DIM);
    }
    if (badges.getComments() > 0) {
      add(Text.count(badges.getComments(), "comment"), Line.DIM);
    }
    if (badges.getAttachments() > 0) {
      add(
          Text.count(
              badges.getAttachments(),
              board.attachments(card.getId()).stream().allMatch(each -> each.getSha256().isEmpty())
                  ? "link"
                  : "attachment"),
          Line.DIM);
    }
  }

  private void add(String text, String style) {
    String fitted = Text.cut(text, width - indent.length());
    Line last = details.isEmpty() ? null : details.get(details.size() - 1);
    if (last != null && last.width() + 1 + Text.width(fitted) <= width) {
      last.add(" ", Line.PLAIN).add(fitted, style);
    } else {
      details.add(Line.of(indent, Line.PLAIN).add(fitted, style));
    }
  }
}

package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.StyledLine;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.BoardContent;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.ReviewState;
import java.util.ArrayList;
import java.util.List;
import org.jline.utils.AttributedStyle;

/** Draws one card: its number and title, and under them what is worth knowing at a glance. */
final class CardRenderer {
  private static final int TITLE_LINES = 3;
  private static final int DETAIL_LINES = 3;

  private final List<StyledLine> details = new ArrayList<>();
  private final String indent;
  private final int width;

  private CardRenderer(String indent, int width) {
    this.indent = indent;
    this.width = width;
  }

  /** The gutter is the width of the widest number in the lane. */
  static List<StyledLine> draw(
      BoardContent board, Card card, int width, int gutter, LocalTimes times) {
    String number = "#" + card.getNumber() + " ";
    // In a narrow lane the number gets a line of its own.
    boolean isNarrow = width - gutter < 6;
    String indent = isNarrow ? "" : " ".repeat(gutter);
    List<StyledLine> lines =
        new ArrayList<>(
            isNarrow
                ? List.of(StyledLine.of(TerminalText.cut(number.strip(), width), StyledLine.DIM))
                : List.of());
    for (String text :
        TerminalText.wrap(
            TerminalText.clean(card.getTitle()), width - indent.length(), TITLE_LINES)) {
      lines.add(
          StyledLine.of(lines.isEmpty() ? TerminalText.pad(number, gutter) : indent, StyledLine.DIM)
              .add(text, StyledLine.PLAIN));
    }
    CardRenderer drawing = new CardRenderer(indent, width);
    drawing.addDetails(board, card, times);
    lines.addAll(drawing.details.subList(0, Math.min(DETAIL_LINES, drawing.details.size())));
    return lines;
  }

  private void addDetails(BoardContent board, Card card, LocalTimes times) {
    if (card.hasReview()) {
      add(
          Formats.of(card.getReview()),
          card.getReview().getState() == ReviewState.REVIEW_STATE_STUCK
              ? StyledLine.RED
              : StyledLine.YELLOW);
    }
    if (card.hasClaim()) {
      add(
          Formats.list("claimed", TerminalText.clean(card.getClaim().getProgress())),
          StyledLine.YELLOW);
    }
    if (card.getBlocked()) {
      add("blocked", StyledLine.RED);
    }
    if (!Formats.failuresOf(card).isEmpty()) {
      add(Formats.failuresOf(card), StyledLine.RED);
    }
    if (card.getChildCount() > 0) {
      add(
          "↳" + card.getDoneChildCount() + "/" + card.getChildCount(),
          card.getDoneChildCount() == card.getChildCount() ? StyledLine.GREEN : StyledLine.DIM);
    }
    board
        .epic(card.getEpicId())
        .ifPresent(
            epic ->
                add("◆" + TerminalText.clean(epic.getName()), StyledLine.color(epic.getColor())));
    if (!Formats.orBlank(card.getPriority()).isEmpty()) {
      add(
          "!" + Formats.of(card.getPriority()),
          card.getPriorityValue() >= Priority.PRIORITY_HIGH_VALUE
              ? StyledLine.RED
              : StyledLine.DIM);
    }
    for (String labelId : card.getLabelIdsList()) {
      board
          .label(labelId)
          .ifPresent(
              label ->
                  add(
                      "■" + TerminalText.clean(label.getName()),
                      StyledLine.color(label.getColor())));
    }
    if (card.hasDue()) {
      add(
          (card.getDueComplete() ? "done " : "due ") + times.of(card.getDue()).split(" ", -1)[0],
          card.getDueComplete() ? StyledLine.GREEN : StyledLine.YELLOW);
    }
    Badges badges = card.getBadges();
    if (badges.getCheckItems() > 0) {
      add(
          "✓" + badges.getCheckItemsDone() + "/" + badges.getCheckItems(),
          badges.getCheckItemsDone() == badges.getCheckItems() ? StyledLine.GREEN : StyledLine.DIM);
    }
    if (badges.getComments() > 0) {
      add(TerminalText.count(badges.getComments(), "comment"), StyledLine.DIM);
    }
    if (badges.getAttachments() > 0) {
      add(
          TerminalText.count(
              badges.getAttachments(),
              board.attachments(card.getId()).stream().allMatch(each -> each.getSha256().isEmpty())
                  ? "link"
                  : "attachment"),
          StyledLine.DIM);
    }
  }

  private void add(String text, AttributedStyle style) {
    String fitted = TerminalText.cut(text, width - indent.length());
    StyledLine last = details.isEmpty() ? null : details.get(details.size() - 1);
    if (last != null && last.width() + 1 + TerminalText.width(fitted) <= width) {
      last.add(" ", StyledLine.PLAIN).add(fitted, style);
    } else {
      details.add(StyledLine.of(indent, StyledLine.PLAIN).add(fitted, style));
    }
  }
}

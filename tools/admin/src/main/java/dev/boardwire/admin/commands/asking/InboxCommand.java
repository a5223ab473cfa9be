package dev.boardwire.admin.commands.asking;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.boardwire.admin.commands.boards.CardView;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.InboxListener;
import dev.boardwire.client.Subscription;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Prints the caller's inbox. */
@Command(
    description =
        "Show the questions that wait for you, with their reply links, and your mentions.",
    footer = {"", "Examples:", "  boardwire inbox", "  boardwire inbox --watch --json"})
public final class InboxCommand extends BaseCommand implements Runnable {
  @Option(names = "--watch", description = "Go on to print what arrives, until interrupted.")
  boolean watch;

  public InboxCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    UnaryOperator<String> handles = names().handles();
    if (watch) {
      follow(handles);
      return;
    }
    List<InboxItem> items = wire().inbox().listItems().toList();
    if (output.isJson()) {
      output.json(JsonOutput.ofAll(items));
    } else if (items.isEmpty()) {
      output.note("Nothing waits for you.");
    } else {
      items.forEach(item -> show(item, handles));
    }
  }

  private void follow(UnaryOperator<String> handles) {
    InboxListener listener =
        item -> {
          show(item, handles);
          output.flush();
        };
    try (Subscription subscription = wire().inbox().watch(listener)) {
      output.setEndless(subscription::close);
      subscription.awaitEnd();
    }
  }

  private void show(InboxItem item, UnaryOperator<String> handles) {
    if (output.isJson()) {
      output.json(JsonOutput.of(item));
      return;
    }
    if (item.hasSession()) {
      Session session = item.getSession();
      output.line(
          (session.getCreatorId().isEmpty()
                  ? session.getIsNotice() ? "A notice" : "A question"
                  : handles.apply(session.getCreatorId()) + " asks")
              + ", until "
              + times.of(session.getExpireTime()));
      // The bar sets the asker's words apart from the lines below, which they could imitate.
      output.paragraph("│ ", session.getMessage());
      output.field("Note", item.getNote());
      if (item.getReplied()) {
        showTally(item);
      }
      if (session.getFilesCount() + session.getEditableFieldKeysCount() + session.getRepliesCount()
          > 0) {
        new SessionView(invocation).showContent(session);
      }
      output.field("Takes", TypedReplies.describe(session.getTerms().getReplyFormat()));
      output.field("Note for", String.join(", ", session.getTerms().getNoteRequiredForList()));
      output.field("Reply at", item.getReplyUrl());
      output.field("Or run", "boardwire answer " + session.getId() + " REPLY");
    } else {
      output.line(
          CardView.authorOf(item.getComment(), handles)
              + " mentions you"
              + placeOf(item.getComment())
              + ", "
              + times.of(item.getCreateTime()));
      output.paragraph("│ ", item.getComment().getText());
      output.field("To dismiss", "boardwire inbox dismiss " + item.getId());
    }
    output.line("");
  }

  private void showTally(InboxItem item) {
    // People agree on a decision if the format has one, and else on their whole replies.
    Function<Recipient, String> sideOf =
        recipient ->
            recipient.getDecision().isEmpty()
                ? recipient.getReplyDigest()
                : recipient.getDecision();
    List<Recipient> replied =
        item.getSession().getRecipientsList().stream()
            .filter(recipient -> recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED)
            .toList();
    Recipient own =
        replied.stream()
            .filter(recipient -> recipient.getMemberId().equals(item.getMemberId()))
            .findAny()
            .orElseThrow();
    Map<String, Set<String>> sides =
        replied.stream()
            .collect(
                groupingBy(
                    sideOf,
                    LinkedHashMap::new,
                    Collectors.mapping(
                        recipient -> recipient.getMemberId() + recipient.getOutsideId(), toSet())));
    UnaryOperator<String> nameOf =
        side ->
            own.getDecision().isEmpty()
                ? (side.equals(sideOf.apply(own)) ? "your reply" : "another")
                : side;
    output.field(
        "You replied",
        (own.getDecision().isEmpty() ? "already" : own.getDecision())
            + ", which you can still change");
    output.field(
        "So far",
        sides.entrySet().stream()
                .map(side -> side.getValue().size() + " for " + nameOf.apply(side.getKey()))
                .collect(joining(", "))
            + "; "
            + item.getSession().getTerms().getQuorum().getCount()
            + " must agree");
  }

  private String placeOf(Comment comment) {
    try {
      Card card = wire().cards().get(comment.getCardId());
      return " on "
          + Formats.of(card)
          + " of "
          + TerminalText.quote(wire().boards().get(card.getBoardId()).getName());
    } catch (BoardwireException.NotFound deletedSince) {
      return "";
    }
  }

  @Command(name = "dismiss", description = "Take a mention out of your inbox.")
  void dismiss(@Parameters(paramLabel = "ITEM", description = "The item's id.") String id) {
    output.result(wire().inbox().deleteItem(id), "Dismissed the mention");
  }
}

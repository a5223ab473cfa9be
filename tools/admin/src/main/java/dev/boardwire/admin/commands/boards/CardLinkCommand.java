package dev.boardwire.admin.commands.boards;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.LinkType;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Links two cards, or removes a link. */
@Command(
    footer = {
      "",
      "Examples:",
      "  boardwire card link Roadmap 4 --blocks 7",
      "  boardwire card link Roadmap 5 --child-of 1 --other-board Launch",
      "  boardwire card unlink Roadmap 4 --blocks 7"
    })
public abstract class CardLinkCommand extends OneBoardCommand {
  /** The options of which exactly one names the other card. */
  static final class Other {
    @Option(names = "--blocks", paramLabel = "OTHER", description = "A card that waits for it.")
    @Nullable String blocks;

    @Option(names = "--blocked-by", paramLabel = "OTHER", description = "A card that it waits for.")
    @Nullable String blockedBy;

    @Option(names = "--child-of", paramLabel = "OTHER", description = "Its parent.")
    @Nullable String childOf;

    @Option(names = "--parent-of", paramLabel = "OTHER", description = "A child of it.")
    @Nullable String parentOf;

    @Option(names = "--relates-to", paramLabel = "OTHER", description = "A related card.")
    @Nullable String relatesTo;

    Map.Entry<LinkType, String> given() {
      Map<LinkType, @Nullable String> all = new EnumMap<>(LinkType.class);
      all.put(LinkType.LINK_TYPE_BLOCKS, blocks);
      all.put(LinkType.LINK_TYPE_BLOCKED_BY, blockedBy);
      all.put(LinkType.LINK_TYPE_CHILD_OF, childOf);
      all.put(LinkType.LINK_TYPE_PARENT_OF, parentOf);
      all.put(LinkType.LINK_TYPE_RELATES_TO, relatesTo);
      all.values().removeIf(Objects::isNull);
      if (all.size() != 1) {
        throw CommandException.wrongUsage(
            "Give one of --blocks, --blocked-by, --child-of, --parent-of and --relates-to");
      }
      LinkType type = all.keySet().iterator().next();
      return Map.entry(type, requireNonNull(all.get(type)));
    }
  }

  @Parameters(index = "1", paramLabel = "CARD", description = "The card's number, title or id.")
  String name = "";

  @Mixin Other other = new Other();

  @Option(
      names = "--other-board",
      paramLabel = "BOARD",
      description = "The board of the other card, if it is another. An id needs none.")
  @Nullable String otherBoard;

  private CardLinkCommand(Invocation invocation) {
    super(invocation);
  }

  /** Makes the change, and returns its response. */
  abstract Message apply(String cardId, LinkType type, String otherId);

  abstract String verb();

  @Override
  public final void run() {
    Map.Entry<LinkType, String> link = other.given();
    Card card = names().card(board, name);
    // An id is not looked up, so that a link to a card that is hidden or in the trash can be
    // removed.
    boolean isId = Finder.isId(link.getValue());
    Card target =
        isId
            ? Card.newBuilder().setId(link.getValue().toLowerCase(Locale.ROOT)).build()
            : names().card(otherBoard == null ? card.getBoardId() : otherBoard, link.getValue());
    output.result(
        apply(card.getId(), link.getKey(), target.getId()),
        "%s: %s %s %s"
            .formatted(
                verb(),
                Formats.of(card),
                wordsFor(link.getKey()).toLowerCase(Locale.ROOT),
                isId ? target.getId() : Formats.of(target)));
  }

  static String wordsFor(LinkType type) {
    String words = Formats.of(type).replace('_', ' ');
    return words.substring(0, 1).toUpperCase(Locale.ROOT) + words.substring(1);
  }

  /** Links two cards. */
  @Command(description = "Make a card a blocker, a child or a relation of another.")
  public static final class Link extends CardLinkCommand {
    public Link(Invocation invocation) {
      super(invocation);
    }

    @Override
    Message apply(String cardId, LinkType type, String otherId) {
      return wire().links().link(cardId, type, otherId);
    }

    @Override
    String verb() {
      return "Linked";
    }
  }

  /** Removes a link. */
  @Command(description = "Remove a link between two cards.")
  public static final class Unlink extends CardLinkCommand {
    public Unlink(Invocation invocation) {
      super(invocation);
    }

    @Override
    Message apply(String cardId, LinkType type, String otherId) {
      return wire().links().unlink(cardId, type, otherId);
    }

    @Override
    String verb() {
      return "Unlinked";
    }
  }
}

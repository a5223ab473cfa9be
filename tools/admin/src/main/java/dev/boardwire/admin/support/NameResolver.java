package dev.boardwire.admin.support;

import static java.util.stream.Collectors.joining;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardTemplate;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.GetBoardRequest;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListBoardsRequest;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ListLanesRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Snapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the thing that a user named. A name that fits several is refused, with their ids. */
public final class NameResolver {
  private static final Pattern ID =
      Pattern.compile("(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");
  private static final int LISTED_CHOICES = 4;

  private final Boardwire wire;

  NameResolver(Boardwire wire) {
    this.wire = wire;
  }

  public static boolean isId(String name) {
    return ID.matcher(name).matches();
  }

  public Board board(String name) {
    if (isId(name)) {
      return wire.boards().get(name.toLowerCase(Locale.ROOT));
    }
    List<Board> named = boardsCalled(name);
    if (named.isEmpty() && name.matches("[A-Za-z0-9]{8}")) {
      try {
        return wire.boards()
            .get(GetBoardRequest.newBuilder().setShortLink(name).build())
            .getBoard();
      } catch (BoardwireException.NotFound noSuchLink) {
        // It was meant as a name after all.
      }
    }
    if (named.size() > 1) {
      // An admin sees everyone's starter board, and means their own.
      String ownId = wire.auth().whoAmI().getMember().getId();
      named =
          prefer(
              prefer(named, board -> !board.getArchived()),
              board ->
                  wire.boards().listMembers(board.getId()).stream()
                      .anyMatch(membership -> membership.getMemberId().equals(ownId)));
    }
    return only("board", name, "board list", named, Board::getName);
  }

  List<Board> boardsCalled(String name) {
    return name.isEmpty()
        ? List.of()
        : wire.boards()
            .list(ListBoardsRequest.newBuilder().setName(name).setIncludeArchived(true).build())
            .toList();
  }

  public Lane lane(String boardId, String name) {
    return pick(
        "lane",
        name,
        "lane list BOARD",
        wire.lanes()
            .list(
                ListLanesRequest.newBuilder().setBoardId(boardId).setIncludeArchived(true).build()),
        Lane::getName);
  }

  public String nameOfLane(String laneId) {
    try {
      return wire.lanes().get(laneId).getName();
    } catch (BoardwireException.NotFound deleted) {
      return "a deleted lane";
    }
  }

  public Card card(String boardName, String name) {
    return cardOn(board(boardName).getId(), name);
  }

  public Card cardOn(String boardId, String name) {
    ListCardsRequest.Builder request =
        ListCardsRequest.newBuilder().setBoardId(boardId).setIncludeArchived(true);
    List<Card> found = List.of();
    if (isId(name)) {
      found =
          Stream.of(wire.cards().get(name.toLowerCase(Locale.ROOT)))
              .filter(card -> card.getBoardId().equals(boardId))
              .toList();
    } else if (name.matches("#?[1-9][0-9]{0,9}")
        && Long.parseLong(name.replace("#", "")) <= Integer.MAX_VALUE) {
      found =
          wire.cards()
              .list(request.clone().setNumber(Integer.parseInt(name.replace("#", ""))).build())
              .toList();
    }
    if (found.isEmpty() && !name.isEmpty()) {
      found = wire.cards().list(request.setTitle(name).build()).toList();
    }
    return only("card", name, "card list BOARD", found, Card::getTitle);
  }

  public Epic epic(String boardId, String name) {
    return pick("epic", name, "epic list BOARD", wire.epics().list(boardId), Epic::getName);
  }

  public BoardTemplate template(String name) {
    return pick("template", name, "template list", wire.templates().list(), BoardTemplate::getName);
  }

  public Snapshot snapshot(String boardId, String name) {
    return pick(
        "snapshot", name, "snapshot list BOARD", wire.snapshots().list(boardId), Snapshot::getName);
  }

  /** Takes a revision, or a snapshot's name or id. */
  public long revision(String boardId, String name) {
    return name.matches("[0-9]{1,18}")
        ? Long.parseLong(name)
        : snapshot(boardId, name).getRevision();
  }

  public Label label(String boardId, String name) {
    return pick("label", name, "label list BOARD", wire.labels().list(boardId), Formats::of);
  }

  public Checklist checklist(Card card, String name) {
    return pick(
        "checklist",
        name,
        "checklist list BOARD CARD",
        wire.checklists().list(card.getId()),
        Checklist::getName);
  }

  /** Looks in all of a card's checklists. */
  public CheckItem item(Card card, String name) {
    List<CheckItem> items =
        wire.checklists().list(card.getId()).stream()
            .flatMap(checklist -> wire.checklists().listCheckItems(checklist.getId()).stream())
            .toList();
    return pick("item", name, "item list BOARD CARD", items, CheckItem::getText);
  }

  public Comment comment(Card card, String name) {
    return pick(
        "comment",
        name,
        "comment list BOARD CARD",
        wire.comments().list(card.getId()),
        Comment::getText);
  }

  public Attachment attachment(Card card, String name) {
    return pick(
        "attachment",
        name,
        "attachment list BOARD CARD",
        wire.attachments().list(card.getId()),
        Attachment::getName);
  }

  /** Takes "me", a handle, a name, or an address that is verified or was set by an admin. */
  public Member member(String name) {
    if (name.equals("me")) {
      return wire.auth().whoAmI().getMember();
    }
    List<Member> members = wire.members().list().toList();
    return withHandleOrAddress(members, name).orElseGet(() -> withName(members, name));
  }

  /** Anyone can choose any name, so one that looks like an address stands for nobody. */
  private static Member withName(List<Member> members, String name) {
    if (name.indexOf('@') <= 0) {
      return pick("member", name, "member list", members, Member::getName);
    }
    throw members.stream()
        .filter(member -> member.getEmail().equalsIgnoreCase(name))
        .findFirst()
        .map(
            claimant ->
                new CommandException(
                    "@%s has registered with %s, but has not verified it"
                        .formatted(claimant.getHandle(), name),
                    "If you know that it is theirs, an admin can confirm it: boardwire member update %s --email %s"
                        .formatted(claimant.getHandle(), name)))
        .orElseGet(
            () ->
                new CommandException(
                    "There is no member " + TerminalText.quote(name),
                    "See: boardwire member list"));
  }

  /** Returns the empty string for an option that was not given. */
  public String memberId(@Nullable String name) {
    return name == null ? "" : member(name).getId();
  }

  /**
   * Returns the id of the member that a question to this name would go to, or else an outside id.
   */
  public String subjectId(String name) {
    if (name.equals("me") || name.startsWith("@")) {
      return member(name).getId();
    }
    return name.isEmpty()
        ? ""
        : withHandleOrAddress(wire.members().list().toList(), name)
            .map(Member::getId)
            .orElse(name.contains("@") ? name.toLowerCase(Locale.ROOT) : name);
  }

  private static Optional<Member> withHandleOrAddress(List<Member> members, String name) {
    return members.stream()
        .filter(
            member ->
                member.getHandle().equalsIgnoreCase(name.replaceFirst("^@", ""))
                    || (!name.isEmpty()
                        && member.getEmail().equalsIgnoreCase(name)
                        && !isUnconfirmed(member)))
        .findFirst();
  }

  /** Tells whether a member has only claimed their address. */
  public static boolean isUnconfirmed(Member member) {
    return member.getSelfRegistered() && !member.getEmailVerified() && !member.getEmail().isEmpty();
  }

  /** Returns a way from a member's id to their handle. */
  public UnaryOperator<String> handles() {
    return remembering(id -> "@" + wire.members().get(id).getHandle());
  }

  /** Returns a way from an id to its name, which is fetched once. */
  public static UnaryOperator<String> remembering(UnaryOperator<String> fetch) {
    Map<String, String> known = new HashMap<>();
    return id -> id.isEmpty() ? "" : known.computeIfAbsent(id, fetch);
  }

  public static <M extends Message> M pick(
      String noun,
      String name,
      String listCommand,
      Iterable<M> candidates,
      Function<M, String> nameOf) {
    List<M> found = new ArrayList<>();
    for (M candidate : candidates) {
      if (name.equalsIgnoreCase(idOf(candidate))
          || name.equalsIgnoreCase(nameOf.apply(candidate))) {
        found.add(candidate);
      }
    }
    return only(noun, name, listCommand, found, nameOf);
  }

  public static <M extends Message> M only(
      String noun, String name, String listCommand, List<M> found, Function<M, String> nameOf) {
    List<M> best =
        prefer(prefer(found, each -> !isArchived(each)), each -> nameOf.apply(each).equals(name));
    if (best.isEmpty()) {
      throw new UnknownNameException(noun, name, listCommand);
    }
    if (best.size() > 1) {
      String ids =
          best.stream().limit(LISTED_CHOICES).map(NameResolver::idOf).collect(joining(", "));
      throw new CommandException(
          TerminalText.count(best.size(), noun) + " are called " + TerminalText.quote(name),
          "Use an id: " + ids + (best.size() > LISTED_CHOICES ? ", …" : ""));
    }
    return best.get(0);
  }

  private static <M> List<M> prefer(List<M> all, Predicate<M> better) {
    List<M> preferred = all.stream().filter(better).toList();
    return preferred.isEmpty() ? all : preferred;
  }

  private static boolean isArchived(Message resource) {
    FieldDescriptor field = resource.getDescriptorForType().findFieldByName("archived");
    return field != null && (Boolean) resource.getField(field);
  }

  public static String idOf(Message resource) {
    return (String) resource.getField(resource.getDescriptorForType().findFieldByName("id"));
  }
}

package dev.boardwire.admin.support;

import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Finder;
import dev.boardwire.client.NameException;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardTemplate;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Snapshot;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Finds the thing that a user named. A name that fits several is refused, with their ids. */
public final class NameResolver {

  private final Boardwire wire;

  NameResolver(Boardwire wire) {
    this.wire = wire;
  }

  public Board board(String name) {
    return found("board list", () -> wire.find().board(name));
  }

  public Lane lane(String boardId, String name) {
    return found("lane list BOARD", () -> wire.find().lane(boardId, name));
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
    return found("card list BOARD", () -> wire.find().card(boardId, name));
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
    return found("label list BOARD", () -> wire.find().label(boardId, name));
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
    return found(listCommand, () -> Finder.pick(noun, name, candidates, nameOf));
  }

  public static <M extends Message> M only(
      String noun, String name, String listCommand, List<M> found, Function<M, String> nameOf) {
    return found(listCommand, () -> Finder.only(noun, name, found, nameOf));
  }

  /** Looks something up, and otherwise names the command that lists what there is. */
  static <T> T found(String listCommand, Supplier<T> lookUp) {
    try {
      return lookUp.get();
    } catch (NameException unclear) {
      String name = TerminalText.quote(unclear.name());
      throw unclear.ids().isEmpty()
          ? new CommandException(
              "There is no " + unclear.noun() + " " + name, "See: boardwire " + listCommand)
          : new CommandException(
              TerminalText.count(unclear.ids().size(), unclear.noun()) + " are called " + name,
              unclear.advice());
    }
  }
}

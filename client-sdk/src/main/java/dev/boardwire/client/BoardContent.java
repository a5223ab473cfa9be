package dev.boardwire.client;

import com.google.protobuf.Message;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Resource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A board as it was at one revision, with everything on it but its comments, anchors and wiki. It
 * never changes. Two are equal when they hold the same things, whatever their revisions.
 */
public final class BoardContent {
  private final long revision;
  private final Board board;
  private final Map<Resource.KindCase, Map<String, Message>> parts;
  private final Map<Resource.KindCase, Map<String, List<Message>>> byParent =
      new ConcurrentHashMap<>();

  BoardContent(long revision, Board board, Map<Resource.KindCase, Map<String, Message>> parts) {
    this.revision = revision;
    this.board = board;
    this.parts = parts;
  }

  /** Returns the revision of the workspace that this content shows. */
  public long revision() {
    return revision;
  }

  /** Returns the board itself. */
  public Board board() {
    return board;
  }

  /** Returns the unarchived lanes, in order. */
  public List<Lane> lanes() {
    return allLanes().stream().filter(lane -> !lane.getArchived()).toList();
  }

  /** Returns the lanes in order, archived ones too. */
  public List<Lane> allLanes() {
    return under(board.getId(), Resource.KindCase.LANE, Lane.class);
  }

  /** Returns a lane's unarchived cards, in order. */
  public List<Card> cards(String laneId) {
    return allCards(laneId).stream().filter(card -> !card.getArchived()).toList();
  }

  /** Returns a lane's cards in order, archived ones too. */
  public List<Card> allCards(String laneId) {
    return under(laneId, Resource.KindCase.CARD, Card.class);
  }

  /** Returns every card, lane by lane. */
  public List<Card> allCards() {
    return allLanes().stream().flatMap(lane -> allCards(lane.getId()).stream()).toList();
  }

  /** Finds a card of the board by its id. */
  public Optional<Card> card(String cardId) {
    return Optional.ofNullable((Card) all(Resource.KindCase.CARD).get(cardId));
  }

  /** Returns the board's labels. */
  public List<Label> labels() {
    return under(board.getId(), Resource.KindCase.LABEL, Label.class);
  }

  /** Finds a label of the board by its id. */
  public Optional<Label> label(String labelId) {
    return Optional.ofNullable((Label) all(Resource.KindCase.LABEL).get(labelId));
  }

  /** Returns the epics in order, whatever their depth. */
  public List<Epic> epics() {
    return under(board.getId(), Resource.KindCase.EPIC, Epic.class);
  }

  /** Finds an epic of the board by its id. */
  public Optional<Epic> epic(String epicId) {
    return Optional.ofNullable((Epic) all(Resource.KindCase.EPIC).get(epicId));
  }

  /** Returns a card's checklists, in order. */
  public List<Checklist> checklists(String cardId) {
    return under(cardId, Resource.KindCase.CHECKLIST, Checklist.class);
  }

  /** Returns a checklist's items, in order. */
  public List<CheckItem> checkItems(String checklistId) {
    return under(checklistId, Resource.KindCase.CHECK_ITEM, CheckItem.class);
  }

  /** Returns the attachments of a card or an epic. */
  public List<Attachment> attachments(String holderId) {
    return under(holderId, Resource.KindCase.ATTACHMENT, Attachment.class);
  }

  /** Returns who is on the board, with their roles. */
  public List<Membership> memberships() {
    return under(board.getId(), Resource.KindCase.MEMBERSHIP, Membership.class);
  }

  private Map<String, Message> all(Resource.KindCase kind) {
    return parts.getOrDefault(kind, Map.of());
  }

  private <M> List<M> under(String parentId, Resource.KindCase kind, Class<M> type) {
    return byParent.computeIfAbsent(kind, this::group).getOrDefault(parentId, List.of()).stream()
        .map(type::cast)
        .toList();
  }

  private Map<String, List<Message>> group(Resource.KindCase kind) {
    Map<String, List<Message>> groups =
        all(kind).values().stream()
            .collect(
                Collectors.groupingBy(
                    BoardParts::parentOf, Collectors.toCollection(ArrayList::new)));
    groups.values().forEach(group -> group.sort(BoardParts.ORDER));
    return groups;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof BoardContent content
        && board.equals(content.board)
        && parts.equals(content.parts);
  }

  @Override
  public int hashCode() {
    return Objects.hash(board, parts);
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner("\n", "At revision " + revision + ": " + board, "");
    new TreeMap<>(parts)
        .forEach(
            (kind, byId) ->
                new TreeMap<>(byId)
                    .values()
                    .forEach(part -> text.add(kind + " " + part.toString().replace('\n', ' '))));
    return text.toString();
  }
}

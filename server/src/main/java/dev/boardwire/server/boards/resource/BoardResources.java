package dev.boardwire.server.boards.resource;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.attachments.AttachmentResource;
import dev.boardwire.server.boards.board.RootResource;
import dev.boardwire.server.boards.cards.BoardFieldManager;
import dev.boardwire.server.boards.cards.CardFieldValues;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.cards.FieldValueTransfer;
import dev.boardwire.server.boards.checklists.CheckItemResource;
import dev.boardwire.server.boards.checklists.ChecklistResource;
import dev.boardwire.server.boards.comments.CommentResource;
import dev.boardwire.server.boards.epics.EpicResource;
import dev.boardwire.server.boards.labels.LabelResource;
import dev.boardwire.server.boards.lanes.LaneResource;
import dev.boardwire.server.content.fields.RelatedRecords;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.ordering.Ranks;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.TrashKind;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Every kind of thing on a board, wired to what holds it. */
public final class BoardResources {
  /** Past this, what a card brings along is not worth listing, and replicas reload. */
  private static final int MOST_ANNOUNCED_BYTES = 64 * Limits.KIBIBYTE;

  public final RootResource boards = new RootResource();
  public final LabelResource labels = new LabelResource(boards);
  public final LaneResource lanes = new LaneResource(boards);
  public final EpicResource epics = new EpicResource(boards, this::announceContents);
  public final CardResource cards;
  public final ChecklistResource checklists;
  public final CheckItemResource checkItems;
  public final CommentResource comments;
  public final AttachmentResource attachments;
  public final BoardFieldManager fields;
  private final Map<Descriptor, BoardResource<?>> byType = new LinkedHashMap<>();

  /** The consumer refuses a specialism that is not well formed. */
  public BoardResources(RelatedRecords records, Consumer<Specialism> specialisms) {
    fields = new BoardFieldManager(records);
    cards =
        new CardResource(
            lanes,
            new CardFieldValues(records),
            new FieldValueTransfer(fields, records),
            this::announceContents,
            specialisms);
    checklists = new ChecklistResource(cards, this::announceContents);
    checkItems = new CheckItemResource(checklists);
    comments = new CommentResource(cards);
    attachments = new AttachmentResource(cards, epics);
    Stream.of(boards, labels, lanes, epics, cards, checklists, checkItems, comments, attachments)
        .forEach(this::add);
  }

  /** Takes in a kind that a higher feature has, while the server is being wired. */
  @CanIgnoreReturnValue
  public <P extends BoardResource<?>> P add(P part) {
    byType.put(part.store.prototype().getDescriptorForType(), part);
    return part;
  }

  public BoardResource<Board> boards() {
    return boards;
  }

  public BoardResource<Lane> lanes() {
    return lanes;
  }

  public BoardResource<Label> labels() {
    return labels;
  }

  public BoardResource<Epic> epics() {
    return epics;
  }

  public BoardResource<Card> cards() {
    return cards;
  }

  public BoardResource<Comment> comments() {
    return comments;
  }

  /** Each kind comes after the kinds that hold it. */
  public List<BoardResource<?>> all() {
    return List.copyOf(byType.values());
  }

  /** The kinds that a replica holds, below the board itself. The others are read when wanted. */
  public List<BoardResource<?>> replicated() {
    return List.of(labels, lanes, epics, cards, checklists, checkItems, attachments);
  }

  public Optional<BoardResource<?>> find(Message thing) {
    return Optional.ofNullable(byType.get(thing.getDescriptorForType()));
  }

  public BoardResource<?> of(Message thing) {
    return find(thing).orElseThrow();
  }

  public BoardResource<?> of(TrashKind kind) {
    return all().stream().filter(part -> kindOf(part) == kind).findAny().orElseThrow();
  }

  public static TrashKind kindOf(BoardResource<?> part) {
    return TrashKind.valueOf(
        "TRASH_KIND_" + part.store.noun().replace(' ', '_').toUpperCase(Locale.ROOT));
  }

  /** Returns the ids of a thing and of all that it holds, in the trash or not. */
  public Set<String> idsUnder(ReadContext reading, BoardResource<?> root, String id) {
    Set<String> ids = new HashSet<>(Set.of(id));
    all().stream()
        .filter(part -> part.isUnder(root) && !part.equals(root))
        .forEach(
            part ->
                ids.addAll(
                    reading.firstIds(
                        part.store, part.under(reading, root, id, false), Integer.MAX_VALUE)));
    return ids;
  }

  private void announceContents(
      WriteContext change, EventType type, String boardId, BoardResource<?> root, String id) {
    List<BoardResource<?>> held =
        replicated().stream().filter(part -> part.isUnder(root) && !part.equals(root)).toList();
    List<Event> events = new ArrayList<>();
    AtomicInteger bytes = new AtomicInteger();
    for (BoardResource<?> part : held) {
      change.scan(
          part.store,
          part.under(change, root, id, true),
          row ->
              events.add(Events.carried(type, boardId, row))
                  && bytes.addAndGet(row.getSerializedSize()) <= MOST_ANNOUNCED_BYTES);
    }
    if (bytes.get() <= MOST_ANNOUNCED_BYTES) {
      events.forEach(change::record);
      return;
    }
    held.forEach(
        part ->
            change.recordBulk(
                part.store,
                boardId,
                change.firstIds(
                    part.store, part.under(change, root, id, true), Integer.MAX_VALUE)));
  }

  /** Tells whether there is such a board, in the trash or not. */
  public boolean hasBoard(ReadContext reading, String boardId) {
    return reading.find(BoardStores.BOARD, boardId).isPresent();
  }

  /** Gives a new person a board to start with. */
  public void addStarterBoard(WriteContext change, Member person) {
    addBoard(
        change,
        Board.newBuilder().setName("Roadmap").build(),
        person.getId(),
        Stream.of("Now", "Next", "Later")
            .map(name -> Lane.newBuilder().setName(name).build())
            .toList(),
        List.of());
  }

  /**
   * Creates a board with one admin, and with custom fields, lanes and labels that have been
   * checked.
   */
  @CanIgnoreReturnValue
  public Board addBoard(
      WriteContext change,
      Board given,
      String adminId,
      List<Lane> firstLanes,
      List<Label> firstLabels) {
    Board board = boards.add(change, given, given.getFieldsList(), adminId);
    for (int index = 0; index < firstLanes.size(); index++) {
      change.create(
          BoardStores.LANE,
          board.getId(),
          LaneResource.withCardCount(
              firstLanes.get(index).toBuilder()
                  .setBoardId(board.getId())
                  .setRank(Ranks.at(index))
                  .build(),
              0));
    }
    firstLabels.forEach(
        label ->
            change.create(
                BoardStores.LABEL,
                board.getId(),
                label.toBuilder().setBoardId(board.getId()).build()));
    return board;
  }
}

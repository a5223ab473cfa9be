package dev.boardwire.server.boards.resource;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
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
import dev.boardwire.v1.TrashKind;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The registry of every kind of resource on a board. The trash, history, search, exports and copies
 * work through it, and so cover a new kind without naming it.
 */
public final class BoardResources {
  /** The size past which a card's contents are not listed as events, and replicas reload. */
  private static final int MAX_ANNOUNCED_BYTES = 64 * Limits.KIBIBYTE;

  private final Map<Descriptor, BoardResource<?>> byType = new LinkedHashMap<>();

  /** Adds a kind, after those that can hold it. Call it only while the server is being wired. */
  @CanIgnoreReturnValue
  public <P extends BoardResource<?>> P add(P kind) {
    byType.put(kind.store.prototype().getDescriptorForType(), kind);
    return kind;
  }

  /** Returns the kind of that class, for rules that are its own. */
  public <P extends BoardResource<?>> P get(Class<P> type) {
    return byType.values().stream()
        .filter(type::isInstance)
        .map(type::cast)
        .findAny()
        .orElseThrow();
  }

  @SuppressWarnings("unchecked") // Each is registered under its own message's type.
  public <M extends Message> BoardResource<M> of(Store<M> store) {
    return (BoardResource<M>) of(store.prototype());
  }

  public BoardResource<?> of(Message resource) {
    return find(resource).orElseThrow();
  }

  public BoardResource<?> of(TrashKind kind) {
    return all().stream().filter(part -> part.trashKind() == kind).findAny().orElseThrow();
  }

  public Optional<BoardResource<?>> find(Message resource) {
    return Optional.ofNullable(byType.get(resource.getDescriptorForType()));
  }

  public BoardResource<Board> boards() {
    return of(BoardStores.BOARD);
  }

  public BoardResource<Lane> lanes() {
    return of(BoardStores.LANE);
  }

  public BoardResource<Label> labels() {
    return of(BoardStores.LABEL);
  }

  public BoardResource<Epic> epics() {
    return of(BoardStores.EPIC);
  }

  public BoardResource<Card> cards() {
    return of(BoardStores.CARD);
  }

  public BoardResource<Comment> comments() {
    return of(BoardStores.COMMENT);
  }

  /** Returns every kind, each after those that can hold it. */
  public List<BoardResource<?>> all() {
    return List.copyOf(byType.values());
  }

  /**
   * Returns the kinds that a replica holds, below the board itself. The others are read when
   * wanted.
   */
  public List<BoardResource<?>> replicated() {
    return byType.values().stream().filter(BoardResource::isReplicated).toList();
  }

  /** Returns the ids of a thing and of all that it holds, in the trash or not. */
  public Set<String> idsUnder(ReadContext context, BoardResource<?> root, String id) {
    Set<String> ids = new HashSet<>(Set.of(id));
    all().stream()
        .filter(kind -> kind.isUnder(root) && !kind.equals(root))
        .forEach(
            kind ->
                ids.addAll(
                    context.firstIds(
                        kind.store, kind.under(context, root, id, false), Integer.MAX_VALUE)));
    return ids;
  }

  /**
   * Tells a board's replicas what a resource holds, when it appears there with all of that at once.
   */
  public void announceContents(
      WriteContext context, EventType type, String boardId, BoardResource<?> root, String id) {
    List<BoardResource<?>> held =
        replicated().stream().filter(kind -> kind.isUnder(root) && !kind.equals(root)).toList();
    List<Event> events = new ArrayList<>();
    AtomicInteger bytes = new AtomicInteger();
    for (BoardResource<?> kind : held) {
      context.scan(
          kind.store,
          kind.under(context, root, id, true),
          row ->
              events.add(Events.carried(type, boardId, row))
                  && bytes.addAndGet(row.getSerializedSize()) <= MAX_ANNOUNCED_BYTES);
    }
    if (bytes.get() <= MAX_ANNOUNCED_BYTES) {
      events.forEach(context::record);
      return;
    }
    held.forEach(
        kind ->
            context.recordBulk(
                kind.store,
                boardId,
                context.firstIds(
                    kind.store, kind.under(context, root, id, true), Integer.MAX_VALUE)));
  }

  /** Tells whether there is such a board, in the trash or not. */
  public static boolean hasBoard(ReadContext context, String boardId) {
    return context.find(BoardStores.BOARD, boardId).isPresent();
  }
}

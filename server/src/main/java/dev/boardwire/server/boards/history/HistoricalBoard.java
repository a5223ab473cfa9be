package dev.boardwire.server.boards.history;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.SetMultimap;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.boards.board.BoardLoader;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Membership;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A board as it was at one revision, with what was then in its trash. Closing it frees its share of
 * memory.
 */
public final class HistoricalBoard implements AutoCloseable {
  /** Roughly what the objects of a row take, beyond its content. */
  private static final int BYTES_PER_ROW = 300;

  private static final long NODE_BYTES = 2L * Limits.PAST_BOARD_BYTES;

  /**
   * A resource at an earlier revision. It stays serialized, since objects would take several times
   * the heap.
   */
  private record HistoricalRow(
      Store<?> store, String id, String parentId, long rank, boolean isDeleted, ByteString bytes) {
    Message parse() {
      try {
        return store.prototype().getParserForType().parseFrom(bytes);
      } catch (InvalidProtocolBufferException impossible) {
        throw new IllegalStateException(impossible);
      }
    }
  }

  private static final Comparator<HistoricalRow> ORDER =
      Comparator.comparingLong(HistoricalRow::rank).thenComparing(HistoricalRow::id);

  private final BoardResources resources;
  private final String boardId;
  private final AtomicLong nodeBytes;
  private final Map<String, HistoricalRow> rows = new HashMap<>();
  private final SetMultimap<String, String> onCards = HashMultimap.create();
  private final Map<List<Object>, List<HistoricalRow>> siblings = new HashMap<>();
  private long bytes;

  HistoricalBoard(BoardResources resources, String boardId, AtomicLong nodeBytes) {
    this.resources = resources;
    this.boardId = boardId;
    this.nodeBytes = nodeBytes;
  }

  void apply(Event event) {
    Message resource = Events.contentOf(event.getResource()).orElse(null);
    if (resource == null || !isHeld(resource)) {
      return;
    }
    String id = ProtoFields.text(resource, "id");
    HistoricalRow row = rows.get(id);
    switch (event.getType()) {
      case EVENT_TYPE_CREATED, EVENT_TYPE_ARRIVED -> put(resource);
      case EVENT_TYPE_UPDATED, EVENT_TYPE_MOVED, EVENT_TYPE_RESTORED, EVENT_TYPE_DELETED -> {
        if (resource instanceof Membership && event.getType() == EventType.EVENT_TYPE_DELETED) {
          remove(id);
        } else if (row != null || !(resource instanceof Board)) {
          // A board whose start is not known is not made up of what happened later.
          put(resource);
        }
      }
      case EVENT_TYPE_DERIVED -> {
        if (row != null) {
          put(Events.patch(row.parse(), event, event.getResource()));
        }
      }
      case EVENT_TYPE_LEFT, EVENT_TYPE_PURGED -> remove(id);
      default -> {}
    }
  }

  private boolean isHeld(Message resource) {
    return resource instanceof Board
        || resource instanceof Membership
        || resources.find(resource).filter(resources.replicated()::contains).isPresent();
  }

  private void put(Message resource) {
    BoardResource<?> kind = resources.find(resource).orElse(null);
    String parentId =
        resource instanceof Board
            ? ""
            : kind == null ? boardId : kind.parentOf(resource).idIn(resource);
    HistoricalRow row =
        new HistoricalRow(
            kind == null ? AccessStores.MEMBERSHIP : kind.store,
            ProtoFields.text(resource, "id"),
            parentId,
            CommonField.RANK.isSet(resource) ? (Long) ProtoFields.get(resource, "rank") : 0,
            CommonField.DELETE_TIME.isSet(resource),
            resource.toByteString());
    forget(rows.put(row.id(), row));
    if (kind != null && !(resource instanceof Card) && kind.isUnder(resources.cards())) {
      onCards.put(parentId, row.id());
    }
    charge(BYTES_PER_ROW + row.bytes().size());
    if (bytes > Limits.PAST_BOARD_BYTES) {
      throw Refusal.overLimit(
          "The past of a board can be read only while it has at most %d MiB"
              .formatted(Limits.PAST_BOARD_BYTES / Limits.MEBIBYTE));
    }
    if (nodeBytes.get() > NODE_BYTES) {
      throw Refusal.overloaded("readings of history");
    }
  }

  private void remove(String id) {
    forget(rows.remove(id));
    onCards.removeAll(id).forEach(this::remove);
  }

  private void forget(@Nullable HistoricalRow row) {
    if (row != null) {
      onCards.remove(row.parentId(), row.id());
      charge(-BYTES_PER_ROW - row.bytes().size());
    }
  }

  private void charge(long more) {
    bytes += more;
    nodeBytes.addAndGet(more);
  }

  boolean has(String id) {
    return rows.containsKey(id);
  }

  public Board board() {
    return (Board) requireNonNull(rows.get(boardId)).parse();
  }

  /** Tells whether a thing was on the board, and neither it nor what held it in the trash. */
  boolean shows(String id) {
    HistoricalRow row = rows.get(id);
    return id.equals(boardId) || (row != null && !row.isDeleted() && shows(row.parentId()));
  }

  /** Tells whether a thing was there, in something that has since been purged. */
  boolean hasLostHolder(String id) {
    HistoricalRow row = rows.get(id);
    return row != null
        && !row.isDeleted()
        && !id.equals(boardId)
        && (!has(row.parentId()) || hasLostHolder(row.parentId()));
  }

  Optional<Message> find(String id) {
    return Optional.ofNullable(rows.get(id)).map(HistoricalRow::parse);
  }

  private Stream<HistoricalRow> shownRows(Store<?> store) {
    return rows.values().stream()
        .filter(row -> row.store().equals(store) && shows(row.id()))
        .sorted(ORDER);
  }

  /** Returns the resources of a kind that the board showed, by rank or else by age. */
  public Stream<Message> shown(Store<?> store) {
    return shownRows(store).map(HistoricalRow::parse);
  }

  /** Deleted siblings count too, since they hold their places. */
  Restoration.RestoredPosition positionOf(String id) {
    HistoricalRow row = rows.get(id);
    if (row == null) {
      return new Restoration.RestoredPosition(List.of(), false);
    }
    if (siblings.isEmpty()) {
      rows.values().stream()
          .sorted(ORDER)
          .forEach(
              each ->
                  siblings
                      .computeIfAbsent(
                          List.of(each.store(), each.parentId()), key -> new ArrayList<>())
                      .add(each));
    }
    List<HistoricalRow> all = requireNonNull(siblings.get(List.of(row.store(), row.parentId())));
    return new Restoration.RestoredPosition(
        Lists.transform(
            Lists.reverse(all.subList(0, Collections.binarySearch(all, row, ORDER))),
            HistoricalRow::id),
        !shows(row.parentId()));
  }

  void sendTo(BoardLoader loader) {
    Stream.concat(
            Stream.of(AccessStores.MEMBERSHIP),
            resources.replicated().stream().map(kind -> kind.store))
        .forEach(
            store -> shownRows(store).map(HistoricalRow::bytes).forEach(loader.consumerFor(store)));
    loader.send();
  }

  /** Hands over all that it holds, in the trash or not. */
  void forEach(Consumer<Message> consumer) {
    rows.values().forEach(row -> consumer.accept(row.parse()));
  }

  @Override
  public void close() {
    charge(-bytes);
  }
}

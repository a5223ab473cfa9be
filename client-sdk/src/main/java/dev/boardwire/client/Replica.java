package dev.boardwire.client;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LoadBoardResponse;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Resource;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A copy of one board, made from the pages of a load and changed by events. One thread at a time.
 */
final class Replica {
  private final Map<Resource.KindCase, Map<String, Message>> parts =
      new EnumMap<>(Resource.KindCase.class);
  private Board board = Board.getDefaultInstance();
  private long revision;

  // The maps are handed to a BoardContent as they are, and copied before they are next changed.
  private final Set<Resource.KindCase> shared = EnumSet.noneOf(Resource.KindCase.class);
  private @Nullable BoardContent content;

  Replica() {
    BoardParts.KINDS.forEach(kind -> parts.put(kind, new HashMap<>()));
  }

  void add(LoadBoardResponse page) {
    revision = page.getRevision();
    if (page.hasBoard()) {
      board = page.getBoard();
    }
    addAll(Resource.KindCase.MEMBERSHIP, page.getMembershipsList(), Membership::getId);
    addAll(Resource.KindCase.LABEL, page.getLabelsList(), Label::getId);
    addAll(Resource.KindCase.LANE, page.getLanesList(), Lane::getId);
    addAll(Resource.KindCase.EPIC, page.getEpicsList(), Epic::getId);
    addAll(Resource.KindCase.CARD, page.getCardsList(), Card::getId);
    addAll(Resource.KindCase.CHECKLIST, page.getChecklistsList(), Checklist::getId);
    addAll(Resource.KindCase.CHECK_ITEM, page.getCheckItemsList(), CheckItem::getId);
    addAll(Resource.KindCase.ATTACHMENT, page.getAttachmentsList(), Attachment::getId);
  }

  private <M extends Message> void addAll(
      Resource.KindCase kind, List<M> added, Function<M, String> idOf) {
    Map<String, Message> byId = writable(kind);
    added.forEach(part -> byId.put(idOf.apply(part), part));
  }

  long revision() {
    return revision;
  }

  void advanceTo(long later) {
    if (later > revision) {
      revision = later;
      content = null;
    }
  }

  /** Tells whether a change can be applied, or else calls for loading the board afresh. */
  boolean canApply(Change change) {
    for (Event event : change.getEventsList()) {
      boolean isEnough =
          switch (event.getType()) {
            case EVENT_TYPE_RELOAD, EVENT_TYPE_UNSPECIFIED, UNRECOGNIZED -> false;
            // In a replay, this may have been any event, so what it did to the copy is not known.
            case EVENT_TYPE_PURGED -> !holds(event.getResource());
            default -> true;
          };
      if (!isEnough) {
        return false;
      }
    }
    return true;
  }

  private boolean holds(Resource resource) {
    if (resource.hasBoard()) {
      return !board.hasDeleteTime();
    }
    Map<String, Message> byId = parts.get(resource.getKindCase());
    return byId != null && byId.containsKey(Finder.idOf(partIn(resource)));
  }

  void apply(Change change) {
    change.getEventsList().forEach(this::apply);
    advanceTo(change.getRevision());
  }

  private void apply(Event event) {
    Resource.KindCase kind = event.getResource().getKindCase();
    if (event.getType() == EventType.EVENT_TYPE_PURGED) {
      return;
    }
    if (kind == Resource.KindCase.BOARD) {
      board = (Board) next(event, board);
    }
    if (!parts.containsKey(kind)) {
      return;
    }
    String id = Finder.idOf(partIn(event.getResource()));
    switch (event.getType()) {
      case EVENT_TYPE_DELETED, EVENT_TYPE_LEFT -> remove(kind, id);
      case EVENT_TYPE_DERIVED ->
          writable(kind).computeIfPresent(id, (key, part) -> next(event, part));
      default -> writable(kind).put(id, partIn(event.getResource()));
    }
  }

  private static Message next(Event event, Message current) {
    Message given = partIn(event.getResource());
    if (event.getType() != EventType.EVENT_TYPE_DERIVED) {
      return given;
    }
    Message.Builder patched = current.toBuilder();
    for (String name : event.getChangedFieldsList()) {
      FieldDescriptor field = given.getDescriptorForType().findFieldByName(name);
      // A newer server can name a field that this client does not know.
      if (field != null && field.hasPresence() && !given.hasField(field)) {
        patched.clearField(field);
      } else if (field != null) {
        patched.setField(field, given.getField(field));
      }
    }
    return patched.build();
  }

  /** Removes a thing, and all that it holds. */
  private void remove(Resource.KindCase kind, String id) {
    writable(kind).remove(id);
    Set<String> gone = new HashSet<>(Set.of(id));
    for (Resource.KindCase inner :
        BoardParts.KINDS.subList(BoardParts.KINDS.indexOf(kind) + 1, BoardParts.KINDS.size())) {
      List<String> held =
          requireNonNull(parts.get(inner)).entrySet().stream()
              .filter(part -> gone.contains(BoardParts.parentOf(part.getValue())))
              .map(Map.Entry::getKey)
              .toList();
      held.forEach(heldId -> writable(inner).remove(heldId));
      gone.addAll(held);
    }
  }

  /** Notes that the board could not be loaded, since it is in the trash by now. */
  void markDeleted(Timestamp time) {
    board = board.toBuilder().setDeleteTime(time).build();
    content = null;
  }

  private static Message partIn(Resource resource) {
    return (Message)
        resource.getField(
            Resource.getDescriptor().findFieldByNumber(resource.getKindCase().getNumber()));
  }

  private Map<String, Message> writable(Resource.KindCase kind) {
    if (shared.remove(kind)) {
      parts.put(kind, new HashMap<>(requireNonNull(parts.get(kind))));
    }
    return requireNonNull(parts.get(kind));
  }

  BoardContent content() {
    if (content == null) {
      shared.addAll(BoardParts.KINDS);
      content = new BoardContent(revision, board, new EnumMap<>(parts));
    }
    return content;
  }
}

package dev.boardwire.server.boards.resource;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.FieldMask;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.ordering.Ordering;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.TrashKind;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Record1;
import org.jooq.Select;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/**
 * A kind of resource on a board, such as the card or the label. What all kinds share is here:
 * finding and authorizing, creating, updating, ordering and listing. A subclass declares its {@link
 * ResourceType}, and overrides the hooks for its own rules.
 *
 * <p>One instance serves all threads, so it holds no state. The methods that take an id or a
 * request check the RPC's permission, unless they say otherwise; those that take a {@link Located}
 * resource rely on the check that found it. All fail with a {@link Refusal}.
 */
public abstract class BoardResource<M extends Message> {
  /** What can hold a kind of thing, and the column that says which one does. */
  public record Parent(BoardResource<?> kind, Field<String> column) {
    /** Returns what a thing, or a request about some, has in the field of that name. */
    public String idIn(Message message) {
      return ProtoFields.text(message, column.getName());
    }
  }

  public final Store<M> store;
  public final Permission editPermission;
  public final EditableFields<M> editable;
  private final ResourceType<M> type;
  private final List<Parent> parents;
  private final @Nullable Ordering<M> ordering;

  protected BoardResource(ResourceType<M> type) {
    this.type = type;
    store = type.store;
    editPermission = type.editPermission;
    parents = List.copyOf(type.parents);
    ordering =
        CommonField.RANK.in(store.prototype()) == null
            ? null
            : new Ordering<>(store, parents.get(0).column());
    editable = new EditableFields<>(store.prototype(), type.editableFields);
  }

  public final TrashKind trashKind() {
    return type.trashKind;
  }

  final boolean isReplicated() {
    return type.isReplicated;
  }

  public final List<FieldDescriptor> searchedFields() {
    return type.searchedFields;
  }

  /**
   * Returns the fields that hold the ids of other resources on the board, with the kind of each.
   */
  public final Map<FieldDescriptor, Store<?>> references() {
    return Collections.unmodifiableMap(type.references);
  }

  /** Returns the part of a resource that goes into a file or a copy. */
  public final M exportedPartOf(Message resource) {
    return ProtoFields.edit(
        editablePartOf(cast(resource)),
        builder -> {
          ProtoFields.set(builder, "id", ProtoFields.get(resource, "id"));
          Stream.concat(
                  type.exportedFields.stream(),
                  CommonField.TIMES.stream().flatMap(time -> Stream.ofNullable(time.in(resource))))
              .forEach(field -> ProtoFields.copy(resource, builder, field));
        });
  }

  /** Refuses values that are wrong on any board. Things from files are held to this too. */
  public void check(M value) {}

  /**
   * Refuses values that do not fit where it is, and fills in those that follow from them.
   *
   * @param current how it is stored; for a new thing, with no field set
   */
  protected M resolve(WriteContext context, Located<M> current, M edited) {
    return edited;
  }

  /**
   * Prepares an earlier version of a resource for restoring, by dropping references to deleted
   * resources.
   */
  public M prepareForRestore(ReadContext context, Located<M> current, M past) {
    return past;
  }

  /** Returns the name under which a resource is listed in the trash. */
  public abstract String titleOf(M value);

  /** Refuses a caller who may not put it in the trash, and so may not take it out either. */
  public void checkMayDelete(WriteContext context, Located<M> found) {
    require(context, editPermission, found);
  }

  /** Brings the rest of the board into line with an edit. */
  protected void afterUpdate(WriteContext context, M before, M after) {}

  /** Brings the rest of the board into line once it is in the trash. */
  public void afterDelete(WriteContext context, CardCounts counts, Located<M> found) {}

  /** Brings the rest of the board into line once it is back, and announces what it holds. */
  public void afterRestore(WriteContext context, CardCounts counts, Located<M> found) {}

  /**
   * Takes a step's worth of the references to things that are being purged out of others, and tells
   * whether there may be more.
   */
  public boolean dropSomeReferencesTo(WriteContext context, Set<String> ids) {
    return false;
  }

  /** Frees what only these have needed. */
  public void beforePurge(WriteContext context, Set<String> ids) {}

  /** Refuses a request whose conditions it does not meet. */
  public void checkRequest(WriteContext context, Message request, M value) {
    context.checkVersion(request, value);
  }

  /** Finds a resource and its board, deleted or not, and checks no rights. */
  public final Optional<Located<M>> locate(ReadContext context, String id) {
    M value = context.find(store, id).orElse(null);
    if (value == null) {
      return Optional.empty();
    }
    boolean isDeleted = CommonField.DELETE_TIME.isSet(value);
    if (parents.isEmpty()) {
      return Optional.of(new Located<>(value, id, "", isDeleted));
    }
    Parent parent = parentOf(value);
    Located<?> holder = parent.kind().locate(context, parent.idIn(value)).orElseThrow();
    String cardId = value instanceof Card ? id : holder.cardId();
    return Optional.of(
        new Located<>(value, holder.boardId(), cardId, isDeleted || holder.hidden()));
  }

  /** Finds a resource unless it or a parent is deleted, and checks no rights. */
  public final Optional<Located<M>> findVisible(ReadContext context, String id) {
    return locate(context, id).filter(found -> !found.hidden());
  }

  /** Tells whether a board has such a thing, which is not itself deleted. */
  public static boolean isOnBoard(ReadContext context, Store<?> store, String id, String boardId) {
    return isHeld(context, store, id, "board_id", boardId);
  }

  /**
   * Tells whether a card has such a resource, which is not itself deleted. One that is yet to be
   * made, with no id, has nothing.
   */
  public static boolean isOnCard(ReadContext context, Store<?> store, String id, String cardId) {
    return !cardId.isEmpty() && isHeld(context, store, id, "card_id", cardId);
  }

  private static boolean isHeld(
      ReadContext context, Store<?> store, String id, String field, String holderId) {
    return context
        .find(store, id)
        .filter(
            resource ->
                ProtoFields.text(resource, field).equals(holderId)
                    && !CommonField.DELETE_TIME.isSet(resource))
        .isPresent();
  }

  /** Returns a visible resource, after checking the RPC's permission on its board. */
  @CanIgnoreReturnValue
  public final Located<M> authorize(ReadContext context, String id) {
    Located<M> found = getVisible(context, id);
    context.authorize(found.boardId(), store.noun(), id);
    return found;
  }

  /** Returns a visible resource or refuses, and leaves the check of rights to the caller. */
  public final Located<M> getVisible(ReadContext context, String id) {
    return findVisible(context, id).orElseThrow(() -> Refusal.notFound(store.noun(), id));
  }

  public final M get(ReadContext context, String id) {
    return authorize(context, id).value();
  }

  /** Opens the thing that an update is about, and checks its version. */
  public final Located<M> getForUpdate(WriteContext context, Message request, M given) {
    Texts.require(path("id"), store.idOf(given));
    return getForEditing(context, request, store.idOf(given));
  }

  public final Located<M> getForEditing(WriteContext context, Message request, String id) {
    Located<M> found = authorize(context, id);
    checkRequest(context, request, found.value());
    return found;
  }

  /** Opens what is to hold a new thing, and returns the thing's place there. */
  @CanIgnoreReturnValue
  public final Located<M> authorizeParentOf(ReadContext context, M given) {
    Located<?> found = authorizeParentIn(context, given, path(""));
    return new Located<>(store.prototype(), found.boardId(), found.cardId(), false);
  }

  @CanIgnoreReturnValue
  private Located<?> authorizeParentIn(ReadContext context, Message message, String path) {
    Parent parent = parentOf(message);
    Texts.require(path + parent.column().getName(), parent.idIn(message));
    for (Parent other : parents) {
      if (!other.equals(parent) && !other.idIn(message).isEmpty()) {
        throw Refusal.invalid(
            path + other.column().getName(),
            "must be empty if " + parent.column().getName() + " is not");
      }
    }
    return parent.kind().authorize(context, parent.idIn(message));
  }

  /**
   * Returns a new thing with what a user can give of this one: its editable fields and its parent.
   */
  public final M editablePartOf(M given) {
    return ProtoFields.edit(
        editable.pick(given),
        builder ->
            parents.forEach(
                parent -> ProtoFields.set(builder, parent.column().getName(), parent.idIn(given))));
  }

  /** Returns a new thing, checked and placed, but not stored. */
  public final M draft(WriteContext context, Located<M> place, M given, Placement placement) {
    M draft = checked(context, place, editablePartOf(given));
    return ordering == null ? draft : ordering.place(context, place.boardId(), draft, placement);
  }

  private M checked(WriteContext context, Located<M> current, M edited) {
    check(edited);
    return resolve(context, current, edited);
  }

  @CanIgnoreReturnValue
  public final M create(WriteContext context, M given) {
    return create(context, given, Placement.getDefaultInstance(), "");
  }

  /** Creates a resource under the id that the caller has chosen or, if that is empty, a new one. */
  public final M create(WriteContext context, M given, Placement placement, String chosenId) {
    Located<M> place = authorizeParentOf(context, given);
    String id = IdRegistry.take(context, store, place.boardId(), chosenId);
    return add(
        context,
        place,
        ProtoFields.edit(
            draft(context, place, given, placement), draft -> ProtoFields.set(draft, "id", id)));
  }

  /** Stores a draft, and checks nothing. */
  @CanIgnoreReturnValue
  public final M add(WriteContext context, Located<M> place, M draft) {
    M created = context.create(store, place.boardId(), draft);
    touch(context, place, null, created);
    return created;
  }

  @CanIgnoreReturnValue
  public final M update(WriteContext context, Located<M> found, M given, FieldMask mask) {
    return update(context, found, editable.apply(found.value(), given, mask));
  }

  /** Checks and stores a version of it in which only editable fields differ. */
  public final M update(WriteContext context, Located<M> found, M edited) {
    M saved = save(context, EventType.EVENT_TYPE_UPDATED, found, checked(context, found, edited));
    afterUpdate(context, found.value(), saved);
    return context.get(store, store.idOf(saved));
  }

  /** Moves a resource within its board, to a place under the parent that the moved value names. */
  public final M moveTo(WriteContext context, Located<M> found, M moved, Placement placement) {
    return save(
        context,
        EventType.EVENT_TYPE_MOVED,
        found,
        ordering().place(context, found.boardId(), moved, placement));
  }

  @CanIgnoreReturnValue
  public final M save(WriteContext context, EventType type, Located<M> found, M edited) {
    M before = context.get(store, store.idOf(edited));
    M saved = context.update(type, store, found.boardId(), edited);
    if (!saved.equals(found.value())) {
      touch(context, found, before, saved);
    }
    return saved;
  }

  /**
   * Notes a change on its board and, if it is on a card or an epic, on that.
   *
   * @param before null for a resource that is new
   */
  public final void touch(WriteContext context, Located<M> place, @Nullable M before, M after) {
    ActivityTracker.onBoard(context, place.boardId());
    if (after instanceof Attachment attachment && !attachment.getEpicId().isEmpty()) {
      ActivityTracker.onEpic(context, attachment.getEpicId());
    } else if (!place.cardId().isEmpty() && !(after instanceof Card)) {
      CardBadges.update(context, place.cardId(), before, after);
    }
  }

  /** Names the row of what holds a resource, so that many are fetched in one statement. */
  public final void prefetchParent(Message resource, BiConsumer<Store<?>, String> prefetch) {
    for (Parent parent : parents) {
      if (!parent.idIn(resource).isEmpty()) {
        prefetch.accept(parent.kind().store, parent.idIn(resource));
      }
    }
  }

  /**
   * Lists the resources of the parent that a request names: in their order, or else oldest first.
   */
  public final Paginator.Page<M> list(
      ReadContext context,
      Paginator pages,
      Message request,
      Condition filter,
      Function<M, Optional<M>> show) {
    authorizeParentIn(context, request, "");
    Parent parent = parentOf(request);
    Field<?> order =
        ordering == null
            ? requireNonNull(store.table().field("create_time"))
            : ordering.rankColumn();
    return pages.listFilled(
        context,
        request,
        store,
        parent.column().eq(parent.idIn(request)).and(isLive()).and(filter),
        show,
        order);
  }

  /** Tells whether things of this kind are of, or can be held at any depth by, the other. */
  public final boolean isUnder(BoardResource<?> root) {
    return equals(root) || parents.stream().anyMatch(parent -> parent.kind().isUnder(root));
  }

  /** Matches the rows of this kind under one thing, with or without those that are deleted. */
  public final Condition under(
      ReadContext context, BoardResource<?> root, String rootId, boolean onlyLive) {
    if (equals(root)) {
      return store.idColumn().eq(rootId);
    }
    List<Condition> ways =
        parents.stream()
            .filter(parent -> parent.kind().isUnder(root))
            .map(
                parent ->
                    parent.kind().equals(root)
                        ? parent.column().eq(rootId)
                        : parent
                            .column()
                            .in(
                                parent
                                    .kind()
                                    .idsWhere(
                                        context,
                                        parent.kind().under(context, root, rootId, onlyLive))))
            .toList();
    // With OR, no index on a parent could be used. With IN, a table that has no statistics yet can
    // get a plan that runs the whole union again for each of its rows.
    Condition held =
        ways.size() == 1
            ? ways.get(0)
            : DSL.condition(
                "{0} = any(array({1}))",
                store.idColumn(),
                ways.stream()
                    .map(way -> idsWhere(context, way))
                    .reduce(Select::unionAll)
                    .orElseThrow());
    return onlyLive ? held.and(isLive()) : held;
  }

  private Select<Record1<String>> idsWhere(ReadContext context, Condition condition) {
    return DSL.select(store.idColumn()).from(store.table()).where(store.in(context), condition);
  }

  private Condition isLive() {
    return requireNonNull(store.table().field("delete_time")).isNull();
  }

  /** Refuses if what holds it is deleted. */
  public final void requireParent(ReadContext context, M value) {
    if (parents.isEmpty()) {
      return;
    }
    Parent parent = parentOf(value);
    if (parent.kind().findVisible(context, parent.idIn(value)).isEmpty()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_PARENT_DELETED,
          "What held this " + store.noun() + " has been deleted too. Restore that first");
    }
  }

  public final Ordering<M> ordering() {
    return requireNonNull(ordering);
  }

  /** Returns a field's path in the requests that carry the whole thing: {@code card.title}. */
  protected final String path(String field) {
    return store.noun().replace(' ', '_') + "." + field;
  }

  public final void require(WriteContext context, Permission permission, Located<M> found) {
    context.require(permission, found.boardId(), store.noun(), store.idOf(found.value()));
  }

  /**
   * Refuses a caller who is neither the resource's owner nor an admin of the board. They cannot
   * take back out of the trash what an admin put there.
   */
  protected final void requireOwnOrAdmin(WriteContext context, Located<M> found, String ownerId) {
    String callerId = context.caller().memberId();
    boolean isOwn =
        ownerId.equals(callerId)
            && context
                .find(TrashBin.ITEM, store.idOf(found.value()))
                .filter(item -> !item.getDeleterId().equals(callerId))
                .isEmpty();
    require(context, isOwn ? editPermission : Permission.PERMISSION_EDIT_BOARD, found);
  }

  /** Returns the parent that a thing or a request names, or else the first. A board has none. */
  public final Parent parentOf(Message message) {
    for (Parent parent : parents) {
      if (!parent.idIn(message).isEmpty()) {
        return parent;
      }
    }
    return parents.get(0);
  }

  @SuppressWarnings("unchecked") // The prototype is an M.
  public final M cast(Object thing) {
    return (M) store.prototype().getClass().cast(thing);
  }
}

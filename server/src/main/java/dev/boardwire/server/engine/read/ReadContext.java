package dev.boardwire.server.engine.read;

import static dev.boardwire.server.platform.schema.Tables.CACHE_STAMPS;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.engine.log.RevisionCounter;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.store.WorkingSet;
import dev.boardwire.server.engine.store.WorkspaceScoped;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.SkippedRanges;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.storage.v1.CacheStamp;
import dev.boardwire.v1.Permission;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/**
 * A caller's view of one workspace at one revision.
 *
 * <p>It belongs to one thread, and is valid only until the read or the command that was given it
 * returns. The caller's token and the RPC's permission have been checked, unless that permission is
 * held on a board, a table or a branch: then the handler must call {@link #authorize}, or it fails.
 * The methods that find rows check no rights. Those that get or require throw a {@link Refusal}.
 */
public class ReadContext implements WorkspaceScoped {

  public static final Store<CacheStamp> STAMP =
      new Store<>(CACHE_STAMPS, CacheStamp.getDefaultInstance());

  public final WorkingSet rows;
  public final RevisionCounter counter;

  private final Instant now;
  private final boolean accessIsCommitted;
  private final Set<String> authorizedScopes = new LinkedHashSet<>();
  private Caller caller;
  private Permission permission;
  private boolean hasAuthorized;
  private @Nullable Rights rights;
  private @Nullable Authorizer authorizer;

  public ReadContext(
      WorkingSet rows,
      RevisionCounter counter,
      boolean accessIsCommitted,
      Caller caller,
      Instant now) {

    this.rows = rows;
    this.counter = counter;
    this.accessIsCommitted = accessIsCommitted;
    this.caller = caller;
    permission = caller.rpc().permission();
    this.now = now.truncatedTo(ChronoUnit.MICROS);
  }

  /** Checks the caller's token and, unless it is held place by place, the RPC's permission. */
  public final void admit(Authorizer authorizer) {
    this.authorizer = authorizer;
    rights = authorizer.rightsOf(this);
    if (!now.isBefore(caller.expireTime()) || !now.isBefore(rights.expireTime())) {
      throw Refusal.tokenExpired();
    }
    demand(permission);
  }

  /** Makes a permission the one that the handler must check, and checks it if it has no scope. */
  protected final void demand(Permission needed) {
    permission = needed;
    hasAuthorized = false;
    if (!Rights.isScoped(needed)) {
      require(needed);
    }
  }

  protected final void setRights(Rights changed) {
    rights = changed;
  }

  /**
   * Returns the same view with the server's own rights, for rules that must not depend on the
   * caller.
   */
  public final ReadContext asServer() {
    return as(Caller.system(workspaceId()));
  }

  /** Returns the rights that an active member has, whoever the caller is. */
  public final Rights rightsOf(String memberId) {
    return asMember(memberId).rights();
  }

  /** Returns the same view with a member's own rights, or refuses if they are not active. */
  public final ReadContext asMember(String memberId) {
    return as(Caller.withoutToken(workspaceId(), memberId, RpcInfo.NONE));
  }

  /** Tells whether no change to anyone's rights that this view shows can still be rolled back. */
  protected boolean isAccessCommitted() {
    return accessIsCommitted;
  }

  /** Runs work as another caller. Nothing that it is authorized for counts for this one. */
  protected final void actAs(Caller other, Runnable work) {
    Caller ownCaller = caller;
    Rights ownRights = rights();
    Set<String> ownScopes = Set.copyOf(authorizedScopes);
    try {
      keepingPermission(
          () -> {
            caller = other;
            permission = other.rpc().permission();
            admit(authorizer());
            work.run();
          });
    } finally {
      caller = ownCaller;
      rights = ownRights;
      authorizedScopes.retainAll(ownScopes);
    }
  }

  /** Runs work that demands other permissions, and then goes back to the one that was demanded. */
  protected final void keepingPermission(Runnable work) {
    Permission own = permission;
    boolean hadAuthorized = hasAuthorized;
    try {
      work.run();
    } finally {
      permission = own;
      hasAuthorized = hadAuthorized;
    }
  }

  private ReadContext as(Caller other) {
    ReadContext view = new ReadContext(rows, counter, isAccessCommitted(), other, now);
    view.admit(authorizer());
    return view;
  }

  /** Makes sure that a handler which forgot to name its board gives nothing away. */
  public final void confirmAuthorized() {
    if (Rights.isScoped(permission) && !hasAuthorized) {
      throw new IllegalStateException("The handler checked " + permission + " nowhere");
    }
  }

  public final Set<String> authorizedScopes() {
    return authorizedScopes;
  }

  public final Caller caller() {
    return caller;
  }

  @Override
  public final String workspaceId() {
    return caller.workspaceId();
  }

  public final Instant now() {
    return now;
  }

  public final Timestamp time() {
    return Times.toTimestamp(now);
  }

  /** The revision that is read or, in a change, the one that is being made. */
  public long revision() {
    return counter.revision();
  }

  /** The revision of the last change to anyone's rights, unless that may yet be rolled back. */
  public final OptionalLong committedAccessRevision() {
    return isAccessCommitted() ? OptionalLong.of(counter.accessRevision()) : OptionalLong.empty();
  }

  /** Returns a text that is different after each change to what a cache group holds. */
  public final String stampOf(String cacheGroup) {
    return find(STAMP, cacheGroup).map(CacheStamp::getStamp).orElse("");
  }

  public final Authorizer authorizer() {
    return requireNonNull(authorizer);
  }

  /** Refuses a position in the feed that cannot be resumed from. */
  public final void requireKept(long position) {
    counter.requireKept(position);
  }

  /** Returns the revisions that were skipped after failovers. */
  public final SkippedRanges gaps() {
    return counter.gaps();
  }

  /** Returns the earliest position in the feed that can be resumed from. */
  public final long oldestPosition() {
    return counter.oldestPosition();
  }

  /** Returns the revision after which the log is whole. A restore leaves that as it was. */
  public final long keptAfter() {
    return counter.expiredThrough();
  }

  public final Rights rights() {
    return requireNonNull(rights);
  }

  /** Checks the RPC's own permission on a board, on behalf of a thing on it. */
  public final void authorize(String scopeId, String noun, String id) {
    require(permission, scopeId, noun, id);
    authorizedScopes.add(scopeId);
    hasAuthorized = true;
  }

  /**
   * Checks that the caller still has access to a place where an earlier request of theirs was
   * authorized.
   */
  public final void authorizeRepeat(String scopeId) {
    // A commit has no scoped permission of its own.
    if (Rights.isScoped(permission)) {
      authorize(scopeId, "result of", "that request");
    } else if (Stream.of(
            Permission.PERMISSION_READ_BOARD,
            Permission.PERMISSION_ADD_CARDS,
            Permission.PERMISSION_READ_TABLE,
            Permission.PERMISSION_EDIT_RECORDS)
        .noneMatch(any -> rights().allows(any, scopeId))) {
      throw Refusal.notFound("result of", "that request");
    }
  }

  /** Checks the RPC's own permission in a branch or, for the empty string, everywhere. */
  public final void authorizeIn(String branchId) {
    authorize(scopeOfBranch(branchId), "branch", branchId);
  }

  /** Checks a further permission in the same way. */
  public final void requireIn(Permission permission, String branchId) {
    require(permission, scopeOfBranch(branchId), "branch", branchId);
  }

  private static String scopeOfBranch(String branchId) {
    return branchId.isEmpty() ? Ids.NONE : branchId;
  }

  /** Returns the check of the RPC's own permission as SQL, for a list that spans boards. */
  public final Condition authorize(Field<String> scopeColumn) {
    hasAuthorized = true;
    return rights().allows(permission, scopeColumn);
  }

  /**
   * Checks a further permission on a board or a table. What the caller may not see is not found.
   */
  public final void require(Permission permission, String scopeId, String noun, String id) {
    if (rights().allows(permission, scopeId)) {
      return;
    }
    if (Rights.isInBranches(permission)) {
      throw denial(permission, scopeId.equals(Ids.NONE) ? " everywhere" : " in the branch");
    }
    throw rights().allows(Rights.toRead(permission), scopeId)
        ? denial(permission, Rights.isOnTables(permission) ? " on this table" : " on this board")
        : Refusal.notFound(noun, id);
  }

  /** Checks a further permission for the whole workspace. */
  public final void require(Permission permission) {
    if (!rights().allows(permission)) {
      throw denial(permission, "");
    }
  }

  private Refusal denial(Permission permission, String where) {
    String name = Enums.nameOf(permission);
    return Refusal.denied(
        "This needs the permission "
            + name
            + where
            + (rights().impersonatorId().isEmpty()
                ? ""
                : ", and an impersonator holds less than the member"));
  }

  /** Notes rows that are about to be needed, so that they are fetched in one statement. */
  public final void prefetch(Store<?> store, Collection<String> ids) {
    ids.forEach(id -> rows.prefetch(store, id));
  }

  public <M extends Message> Optional<M> find(Store<M> store, String id) {
    return id.isEmpty() ? Optional.empty() : Optional.ofNullable(rows.find(store, id));
  }

  public final <M extends Message> M get(Store<M> store, String id) {
    if (id.isEmpty()) {
      throw Refusal.invalid(store.noun().replace(' ', '_') + "_id", "must not be empty");
    }
    return find(store, id).orElseThrow(() -> Refusal.notFound(store.noun(), id));
  }

  /** Hands over the workspace's rows that match, in no order, while the visitor returns true. */
  public final <M extends Message> void scan(
      Store<M> store, Condition condition, Predicate<M> visitor) {
    scan(store, condition, List.of(), visitor);
  }

  /** Visits the workspace's rows that match in an order, while the visitor returns true. */
  public final <M extends Message> void scan(
      Store<M> store, Condition condition, List<? extends Field<?>> order, Predicate<M> visitor) {
    rows.flush();
    store
        .mapping()
        .scan(
            rows.connection(),
            workspaceId(),
            store.in(this).and(condition),
            order,
            Long.MAX_VALUE,
            visitor);
  }

  /** Returns the ids of the first few of the workspace's rows that match. */
  public final List<String> firstIds(
      Store<?> store, Condition condition, int max, Field<?>... order) {
    return sql()
        .select(store.idColumn())
        .from(store.table())
        .where(store.in(this), condition)
        .orderBy(order)
        .limit(DSL.inline(max))
        .fetch(store.idColumn());
  }

  /**
   * Runs a query whose order an index has. Without statistics, the planner would as soon read every
   * row that matches and sort them, for each step of a long walk.
   */
  public final <T> T inIndexOrder(Supplier<T> query) {
    rows.pipeline().add("set local enable_sort = off").run();
    T result = query.get();
    rows.pipeline().add("set local enable_sort = default").run();
    return result;
  }

  /** Refuses a new row of a kind, if those that match have reached their limit. */
  public final void requireRoom(Store<?> store, Condition condition, int max, String whose) {
    if (sql().fetchCount(store.table(), store.in(this).and(condition)) >= max) {
      throw Refusal.overLimit("%s has the most of these that it can, %d".formatted(whose, max));
    }
  }

  /** Refuses a name that another of the rows that match has, whatever its case. */
  public final <M extends Message> void requireFreeName(
      Store<M> store, M named, Field<String> nameColumn, Condition condition) {
    String field = store.noun().replace(' ', '_') + ".name";
    String name = ProtoFields.text(named, "name");
    Texts.require(field, name);
    if (firstIds(store, condition.and(Sql.sameText(nameColumn, name)), 2).stream()
        .anyMatch(id -> !id.equals(store.idOf(named)))) {
      throw Refusal.taken(field, Texts.quote(name));
    }
  }

  /** Passes on many rows as bytes, without decoding them. The visitor must not query. */
  public final void stream(Store<?> store, Condition condition, Consumer<ByteString> consumer) {
    rows.flush();
    store.mapping().stream(rows.connection(), store.in(this).and(condition), consumer);
  }

  /** Returns the workspace's rows that match by id, where they are known to be few and small. */
  public final <M extends Message> List<M> list(Store<M> store, Condition condition) {
    List<M> found = new ArrayList<>();
    scan(store, condition, found::add);
    found.sort(Comparator.comparing(store::idOf));
    return found;
  }

  /**
   * Returns the SQL context, whose queries see every change made so far. A statement that writes is
   * allowed only in a command, and records no event. Writes go through a {@link WriteContext}.
   */
  public final DSLContext sql() {
    return rows.sql();
  }

  /**
   * Checks another permission in place of the RPC's own, where an RPC for boards is asked about
   * something else.
   */
  public final void authorizeInstead(Permission other, String scopeId, String noun, String id) {
    if (Rights.isScoped(other)) {
      require(other, scopeId, noun, id);
    } else {
      require(other);
    }
    hasAuthorized = true;
  }
}

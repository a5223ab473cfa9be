package dev.boardwire.server.engine.write;

import static dev.boardwire.server.platform.schema.Tables.COUNTERS;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.platform.tasks.PendingTasks;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.storage.v1.CacheStamp;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The reads and writes of one {@link Command}, under its workspace's lock.
 *
 * <p>Use {@link #create}, {@link #update} and {@link #delete} for a user's edits, and {@link
 * #updateComputed} for values that the server works out. Each changes a row and records its event,
 * so the two cannot disagree. The methods named {@code WithoutEvent}, and statements run through
 * {@link #sql}, are for rows that no client mirrors. None of them checks rights.
 *
 * <p>A scope id is that of a board or a table, and decides who sees the event. It is empty for
 * resources of the workspace itself.
 *
 * <p>A context belongs to the writer's thread until the command returns. If the command throws,
 * none of its rows, events or tasks is kept. To go on after a refusal, use {@link #inSavepoint}.
 */
public final class WriteContext extends ReadContext {

  private record Restoring() {}

  private final CommitBatch batch;
  private final Map<Object, Object> answers = new HashMap<>();
  private final dev.boardwire.v1.Change.Builder entry = dev.boardwire.v1.Change.newBuilder();
  private final Map<Object, Object> commandState = new HashMap<>();
  private final OutcomeChecks outcomeChecks = new OutcomeChecks();
  private final Attribution attribution;
  private Overrides overrides;
  private WriteEffects effects = new WriteEffects();
  private @Nullable Refusal kept;

  WriteContext(CommitBatch batch, Caller caller, String overrideReason) {
    super(batch.rows(), batch.counter(), batch.accessIsCommitted(), caller, batch.now());
    this.batch = batch;
    attribution = new Attribution(caller.memberId(), () -> rights().impersonatorId());
    overrides = new Overrides(overrideReason);
  }

  public Attribution attribution() {
    return attribution;
  }

  /** Returns those of the request or, in a commit, of the step. */
  public Overrides overrides() {
    return overrides;
  }

  @Override
  public long revision() {
    return counter.revision() + 1;
  }

  @Override
  public <M extends Message> Optional<M> find(Store<M> store, String id) {
    Optional<M> found = super.find(store, id);
    return found.isPresent() && batch.deferredEdits().applyTo(this, found.get())
        ? super.find(store, id)
        : found;
  }

  /** Refuses a request whose {@code expected_version} is set, and is not the resource's. */
  public void checkVersion(Message request, Message resource) {
    if (CommonField.EXPECTED_VERSION.isSet(request)) {
      requireVersion((Long) ProtoFields.get(request, "expected_version"), resource);
    }
  }

  /** Refuses a resource that is at another version. */
  public static void requireVersion(long expected, Message resource) {
    long actual = (Long) ProtoFields.get(resource, "version");
    if (expected != actual) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_STALE_VERSION,
          "It is now at version %d, and not %d. Read it again".formatted(actual, expected));
    }
  }

  /**
   * Leaves a mark for the rest of this change, or of this step of a commit, and tells whether it is
   * new.
   */
  @CanIgnoreReturnValue
  public boolean mark(Object key) {
    return effects.marks.add(key);
  }

  public boolean isMarked(Object key) {
    return effects.marks.contains(key);
  }

  /** Returns a draft as a new resource: with an id unless it has one, a version and a creator. */
  public <M extends Message> M stampNew(M draft) {
    return ProtoFields.edit(
        draft,
        builder -> {
          if (ProtoFields.text(draft, "id").isEmpty()) {
            ProtoFields.set(builder, "id", Ids.next());
          }
          CommonField.CREATE_TIME.set(builder, time());
          CommonField.CREATOR_ID.set(builder, caller().memberId());
          stamp(builder, 1);
        });
  }

  private void stamp(Message.Builder resource, long version) {
    CommonField.VERSION.set(resource, version);
    CommonField.UPDATE_TIME.set(resource, time());
    CommonField.UPDATER_ID.set(resource, caller().memberId());
    CommonField.LAST_ACTIVITY_TIME.set(resource, time());
  }

  @CanIgnoreReturnValue
  public <M extends Message> M create(Store<M> store, String scopeId, M draft) {
    M created = stampNew(draft);
    insertWithoutEvent(store, created);
    record(Events.of(EventType.EVENT_TYPE_CREATED, scopeId, created));
    return created;
  }

  /** Stores a user's edit under the next version. An edit that changes nothing leaves no trace. */
  @CanIgnoreReturnValue
  public <M extends Message> M update(Store<M> store, String scopeId, M edited) {
    return update(EventType.EVENT_TYPE_UPDATED, store, scopeId, edited);
  }

  @CanIgnoreReturnValue
  public <M extends Message> M update(EventType type, Store<M> store, String scopeId, M edited) {
    M before = get(store, store.idOf(edited));
    List<FieldDescriptor> changed = Events.differences(before, edited);
    if (changed.isEmpty()) {
      noteUnchanged(store.idOf(before));
      return before;
    }
    M after = saveNextVersionWithoutEvent(store, edited);
    record(Events.changed(type, scopeId, before, after, changed));
    return after;
  }

  /** Stores a user's edit under the next version, and leaves its events to the caller. */
  public <M extends Message> M saveNextVersionWithoutEvent(Store<M> store, M edited) {
    M after = stampNextVersion(edited);
    saveWithoutEvent(store, after);
    return after;
  }

  public <M extends Message> M stampNextVersion(M edited) {
    long version = (Long) ProtoFields.get(edited, "version") + 1;
    return ProtoFields.edit(edited, builder -> stamp(builder, version));
  }

  /** Notes that the response holds a thing that no event does, so that a purge of it finds that. */
  public void noteUnchanged(String id) {
    effects.unchangedIds.add(id);
  }

  /** Stores values that the server worked out, such as counts. The version stays. */
  public <M extends Message> void updateComputed(Store<M> store, String scopeId, M derived) {
    M before = get(store, store.idOf(derived));
    if (restoreComputed(store, scopeId, derived) && before instanceof Card card) {
      // Rules need to know how it was. The log does not.
      Card.Builder previous =
          Card.newBuilder()
              .setBlocked(card.getBlocked())
              .setChildCount(card.getChildCount())
              .setDoneChildCount(card.getDoneChildCount())
              .setBadges(card.getBadges());
      int last = effects.recorded.size() - 1;
      effects.recorded.set(
          last,
          effects.recorded.get(last).toBuilder()
              .setPrevious(Events.wrap(previous.build()))
              .build());
    }
  }

  /** Stores computed values in a way that sets no rule off, and tells whether any has changed. */
  @CanIgnoreReturnValue
  public <M extends Message> boolean restoreComputed(Store<M> store, String scopeId, M derived) {
    List<FieldDescriptor> changed = Events.differences(get(store, store.idOf(derived)), derived);
    if (!changed.isEmpty()) {
      saveWithoutEvent(store, derived);
      recordComputed(store, scopeId, derived, changed);
    }
    return !changed.isEmpty();
  }

  /** Says that the server has set these fields. The resource needs only them and its id. */
  public <M extends Message> void recordComputed(
      Store<M> store, String scopeId, M derived, List<FieldDescriptor> fields) {
    Event event = attribution.withCause(Events.computed(scopeId, derived, fields));
    effects.recorded.add(event);
    if (!effects.events.add(event)) {
      effects.unlistedIds.put(new WriteEffects.Unlisted(scopeId, store), store.idOf(derived));
    }
  }

  /**
   * Has a board's replicas reload, if any of these have changed. History keeps what they become.
   */
  public void recordBulk(Store<?> store, String boardId, Collection<String> ids) {
    if (effects.unlistedIds.putAll(new WriteEffects.Unlisted(boardId, store), ids)) {
      record(Events.reload(boardId));
    }
  }

  /** Notes in the log which change this one undoes or, for a redo, which undo. */
  public void noteReversal(long revision, boolean isRedo) {
    if (isRedo) {
      entry.setRedoneRevision(revision);
    } else {
      entry.setUndoneRevision(revision);
    }
  }

  /** Marks a resource of the workspace as deleted, or as no longer so. Its row stays. */
  @CanIgnoreReturnValue
  public <M extends Message> M setDeleted(Store<M> store, M resource, boolean isDeleted) {
    M marked =
        saveNextVersionWithoutEvent(
            store,
            ProtoFields.edit(
                resource,
                builder -> {
                  if (isDeleted) {
                    ProtoFields.set(builder, "delete_time", time());
                  } else {
                    builder.clearField(ProtoFields.named(builder, "delete_time"));
                  }
                }));
    record(
        Events.of(
            isDeleted ? EventType.EVENT_TYPE_DELETED : EventType.EVENT_TYPE_RESTORED, "", marked));
    return marked;
  }

  /** Removes a resource for good. */
  public <M extends Message> void delete(Store<M> store, String scopeId, M resource) {
    deleteWithoutEvent(store, store.idOf(resource));
    record(Events.of(EventType.EVENT_TYPE_DELETED, scopeId, resource));
  }

  /** Adds a row with no event: one that is internal, or not yet visible. */
  public <M extends Message> void insertWithoutEvent(Store<M> store, M row) {
    noteWrite(store);
    rows.insert(store, row);
  }

  /** Replaces a row with no event. */
  public <M extends Message> void saveWithoutEvent(Store<M> store, M row) {
    noteWrite(store);
    rows.put(store, store.idOf(row), row);
  }

  /** Removes a row with no event. */
  public void deleteWithoutEvent(Store<?> store, String id) {
    noteWrite(store);
    rows.put(store, id, null);
  }

  private void noteWrite(Store<?> store) {
    effects.changesAccess |= store.grantsAccess();
    String group = store.cacheGroup();
    if (!group.isEmpty()) {
      // Not the revision, which another change takes if this one is rolled back.
      rows.put(STAMP, group, CacheStamp.newBuilder().setId(group).setStamp(Ids.next()).build());
    }
  }

  public void record(Event given) {
    Event event = attribution.withCause(given);
    effects.events.add(event);
    effects.recorded.add(event);
    if (event.getType() == EventType.EVENT_TYPE_CREATED && event.getResource().hasMembership()) {
      // Whoever has just made a board or a table can go on to fill it.
      setRights(rights().after(event));
    }
  }

  /**
   * Tells whether work that can be left for another change should be, to keep this one in bounds.
   */
  public boolean isLarge() {
    return effects.events.ownBytes() >= Limits.LOG_ENTRY_BYTES / 6;
  }

  /**
   * Lets other features {@link Reaction react} to the events so far. That happens by itself when
   * the command returns, so only a command whose response must show the reactions calls this.
   */
  public void react() {
    effects.seenByReactions.clear();
    answers.clear();
    outcomeChecks.during("", this::reactToNewEvents);
    while (!effects.afterReactions.isEmpty()) {
      Class<?> first = effects.afterReactions.keySet().iterator().next();
      requireNonNull(effects.afterReactions.remove(first)).run();
      outcomeChecks.during("", this::reactToNewEvents);
    }
    if (!attribution.isAutomatic() && effects.automatedTo < eventCount()) {
      batch.automation().run(this, eventsSince(effects.automatedTo));
      effects.automatedTo = eventCount();
    }
  }

  private void reactToNewEvents() {
    while (effects.reactedTo < effects.recorded.size()) {
      batch.reaction().react(this, effects.recorded.get(effects.reactedTo++));
    }
  }

  /**
   * Returns the work of a type that is run once the reactions have seen every event so far. A
   * reaction collects in it what many events have in common.
   */
  public <T extends Runnable> T afterReactions(Class<T> type, Function<WriteContext, T> create) {
    return type.cast(effects.afterReactions.computeIfAbsent(type, absent -> create.apply(this)));
  }

  /** Returns the first value that this command has given for a key. A key has one type of value. */
  public <T> T remember(Object key, Class<T> type, Supplier<T> value) {
    return type.cast(commandState.computeIfAbsent(key, absent -> value.get()));
  }

  /**
   * Makes a check that a later step of a commit may satisfy. In a step it is made after the last
   * one; in a reaction, a savepoint or any other command, at once.
   */
  public void checkOutcome(Runnable check) {
    outcomeChecks.add(check);
  }

  /**
   * Runs a write as one step of a commit: under its own RPC's permission and its own override
   * reason, and followed by its reactions.
   *
   * @param path names the step in the refusals of {@link #finishSteps}
   */
  public void runStep(String path, Permission permission, Message request, Runnable step) {
    demand(permission);
    overrides = new Overrides(CommonField.OVERRIDE_REASON.text(request));
    effects.marks.clear();
    answers.clear();
    outcomeChecks.during(
        path,
        () -> {
          step.run();
          confirmAuthorized();
          react();
        });
  }

  /** Makes the checks that the steps have left for the end. */
  public void finishSteps() {
    demand(caller().rpc().permission());
    outcomeChecks.finish();
  }

  /** Notes in the log that this change cannot be undone as a whole, and so must not be in part. */
  public void noteIrreversible() {
    entry.setIrreversible(true);
  }

  /**
   * Returns true once for a key in each round of reactions, for work that many events would repeat.
   */
  @CanIgnoreReturnValue
  public boolean isFirstReactionTo(Object key) {
    return effects.seenByReactions.add(key);
  }

  /** Asks a question once for a key in each round of reactions. A key has one type of answer. */
  public <T> T memoize(Object key, Class<T> type, Supplier<T> question) {
    return type.cast(answers.computeIfAbsent(key, unknown -> question.get()));
  }

  /**
   * Marks a refusal that, when it is thrown, leaves what has been done in place. The caller is told
   * after the commit, and the request id is not remembered.
   */
  public Refusal keepingChanges(Refusal refusal) {
    kept = refusal;
    return refusal;
  }

  /**
   * Runs work in a savepoint, for a command that can go on if that work is refused. Never catch a
   * {@link Refusal} for this, since what the work did before it would be committed.
   *
   * @return the refusal, if there was one. The work's rows, events and tasks are then all undone.
   */
  public Optional<Refusal> inSavepoint(Runnable work) {
    WriteEffects effectsBefore = effects.copy();
    Rights rightsBefore = rights();
    rows.setSavepoint();
    try {
      outcomeChecks.during("", work);
    } catch (Refusal refusal) {
      rows.rollBackToSavepoint();
      effects = effectsBefore;
      setRights(rightsBefore);
      answers.clear();
      return Optional.of(refusal);
    }
    rows.releaseSavepoint();
    return Optional.empty();
  }

  boolean keepsChangesAfter(Refusal refusal) {
    return refusal.equals(kept);
  }

  /** Writes the changed rows now, so that a command which changes many need not hold them all. */
  public void flush() {
    rows.flush();
  }

  /** Schedules a side effect, which exists if and only if this change commits. */
  public void schedule(Task task, Duration delay) {
    scheduleAt(task, now().plus(delay));
  }

  /** Schedules a task for a time, in place of any with its key. */
  public void scheduleAt(Task task, Instant time) {
    effects.tasks.set(task, time);
  }

  /** Schedules a task for its next time or, if there is none, cancels it. */
  public void reschedule(Task task, Optional<Instant> next) {
    next.ifPresentOrElse(time -> scheduleAt(task, time), () -> cancel(task));
  }

  /** Schedules a task for a time, unless it is due by then already. */
  public void scheduleBy(Task task, Instant time) {
    effects.tasks.bringForward(task, time);
  }

  /**
   * Has the caller answered only after further changes of the server's own: a step, repeated for as
   * long as it returns true. A node can stop in between, so schedule a task that takes the same
   * steps.
   */
  public void finishBeforeAnswering(Command<Boolean> step) {
    effects.remainingSteps.add(step);
  }

  List<Command<Boolean>> remainingSteps() {
    return effects.remainingSteps;
  }

  public void cancel(Task task) {
    effects.tasks.cancel(task);
  }

  PendingTasks scheduled() {
    return effects.tasks;
  }

  /** Runs a command of the server's own in another workspace, in this same transaction. */
  public <R> R inWorkspace(String workspaceId, Command<R> command) {
    rows.beforeDirectWrite(true);
    return batch.applyElsewhere(workspaceId, command);
  }

  /** Makes a workspace's counter row, and runs its first command, in this same transaction. */
  public <R> R inNewWorkspace(String workspaceId, Command<R> command) {
    sql().insertInto(COUNTERS).set(COUNTERS.WORKSPACE_ID, workspaceId).execute();
    return inWorkspace(workspaceId, command);
  }

  boolean changesAccess() {
    return effects.changesAccess;
  }

  LogEntry toEntry(String requestId) {
    effects
        .unlistedIds
        .asMap()
        .forEach((place, ids) -> RowHistory.copy(this, place.boardId(), place.store(), ids));
    return LogEntry.of(
        entry
            .setRevision(revision())
            .setTime(time())
            .setActorId(caller().memberId())
            .setImpersonatorId(rights().impersonatorId())
            .setRequestId(requestId)
            .addAllEvents(effects.events.toList())
            .build(),
        effects.unchangedIds);
  }

  @Override
  protected boolean isAccessCommitted() {
    return super.isAccessCommitted() && !effects.changesAccess;
  }

  /**
   * Runs a rule's or a schedule's work in a savepoint, with a member's own rights, and with none of
   * the caller's overrides.
   *
   * @return the refusal, if there was one. The work is then undone
   */
  public Optional<Refusal> runAs(String memberId, Event named, Runnable work) {
    Set<Object> marks = Set.copyOf(effects.marks);
    Overrides own = overrides;
    overrides = new Overrides("");
    attribution.setInstigators(attribution.answerableIds());
    Optional<Refusal> refusal =
        inSavepoint(
            () ->
                attribution.attributeTo(
                    named,
                    () -> actAs(Caller.withoutToken(workspaceId(), memberId, RpcInfo.NONE), work)));
    effects.marks.clear();
    effects.marks.addAll(marks);
    overrides = own;
    return refusal;
  }

  /** Runs another RPC's write within this one, like a step of a commit whose checks cannot wait. */
  public void runNested(Permission permission, Message request, Runnable write) {
    keepingPermission(() -> runStep("", permission, request, write));
  }

  /**
   * Notes that this change, or this step of a commit, only puts things back, and so sets no rule
   * off.
   */
  public void noteRestoring() {
    mark(new Restoring());
  }

  public boolean isRestoring() {
    return isMarked(new Restoring());
  }

  /** Notes in the log that a rule has done what Undo cannot take back. */
  public void noteIrreversibleRule(String ruleId) {
    entry.setIrreversibleRuleId(ruleId);
  }

  public int eventCount() {
    return effects.recorded.size();
  }

  /**
   * Returns the events since there were so many. A card's derived event has its previous counts,
   * and whether it was blocked.
   */
  public List<Event> eventsSince(int count) {
    return List.copyOf(effects.recorded.subList(count, eventCount()));
  }
}

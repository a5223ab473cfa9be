package dev.boardwire.server.transfer.boards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.MatchImportedMemberRequest;
import dev.boardwire.v1.MatchImportedMemberResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Replaces the name of an imported person with the member that it stands for. It finds what has the
 * name in a read, and edits that in steps, so a repeat after a failure does what is left.
 */
public record ImportedNameMatcher(
    WriteExecutor writer, ReadExecutor reader, BoardResources resources) {
  private static final int STEP_ROWS = 200;

  /** Bounds the ids that are in memory at once. */
  private static final int FOUND_ROWS = 50_000;

  private record Named(Store<?> store, String id) {}

  /** Returns how many cards, check items and comments had the name. */
  public MatchImportedMemberResponse match(Caller caller, MatchImportedMemberRequest request) {
    Optional<MatchImportedMemberResponse> earlier = writer.findResponse(caller, request);
    if (earlier.isPresent()) {
      return earlier.get();
    }
    int matched = 0;
    while (true) {
      List<Named> found = reader.run(caller, context -> find(context, request));
      for (int start = 0; start < found.size() || found.isEmpty(); start += STEP_ROWS) {
        List<Named> step = found.subList(start, Math.min(found.size(), start + STEP_ROWS));
        int before = matched;
        if (found.size() < FOUND_ROWS && start + STEP_ROWS >= found.size()) {
          return WorkerPool.await(
              writer.submit(
                  caller,
                  request,
                  context ->
                      MatchImportedMemberResponse.newBuilder()
                          .setMatchCount(before + edit(context, request, step, true))
                          .setRevision(context.revision())
                          .build()));
        }
        matched += writer.run(caller, context -> edit(context, request, step, before == 0));
      }
    }
  }

  private List<Named> find(ReadContext context, MatchImportedMemberRequest request) {
    String boardId = resources.boards().authorize(context, request.getBoardId()).boardId();
    String name = request.getName();
    List<Named> found = new ArrayList<>();
    ImmutableMap.<Store<?>, Condition>of(
            BoardStores.CARD, DSL.val(name).eq(DSL.any(CARDS.ASSIGNEE_NAMES)),
            BoardStores.CHECK_ITEM, CHECK_ITEMS.ASSIGNEE_NAME.eq(name),
            BoardStores.COMMENT, COMMENTS.AUTHOR_NAME.eq(name).and(COMMENTS.AUTHOR_ID.isNull()))
        .forEach(
            (store, hasName) ->
                context
                    .firstIds(
                        store,
                        resources
                            .of(store)
                            .under(context, resources.boards(), boardId, false)
                            .and(hasName),
                        FOUND_ROWS - found.size())
                    .forEach(id -> found.add(new Named(store, id))));
    return found;
  }

  /**
   * The first and the last step have replicas reload, which also tells Undo that these have
   * changed.
   */
  private int edit(
      WriteContext context,
      MatchImportedMemberRequest request,
      List<Named> step,
      boolean isReload) {
    String boardId = resources.boards().authorize(context, request.getBoardId()).boardId();
    CardResource.checkAssignee(context, "member_id", request.getMemberId());
    step.forEach(named -> context.prefetch(named.store(), List.of(named.id())));
    int matched = 0;
    for (Named named : step) {
      matched += edit(context, request, resources.of(named.store()), named.id(), isReload) ? 1 : 0;
    }
    if (matched > 0) {
      ActivityTracker.onBoard(context, boardId);
      if (isReload) {
        context.record(Events.reload(boardId));
      }
    }
    return matched;
  }

  /** It gets its next version, so that a save that was prepared before this is refused. */
  private static <M extends Message> boolean edit(
      WriteContext context,
      MatchImportedMemberRequest request,
      BoardResource<M> kind,
      String id,
      boolean isReload) {
    String boardId = request.getBoardId();
    M before =
        kind.locate(context, id)
            .filter(found -> found.boardId().equals(boardId))
            .map(Located::value)
            .orElse(null);
    if (before == null || matched(before, request).equals(before)) {
      return false;
    }
    M after = context.saveNextVersionWithoutEvent(kind.store, kind.cast(matched(before, request)));
    if (before instanceof Comment) {
      return true;
    }
    if (isReload) {
      context.recordBulk(kind.store, boardId, List.of(id));
    } else {
      context.recordComputed(kind.store, boardId, after, Events.differences(before, after));
    }
    return true;
  }

  private static Message matched(Message resource, MatchImportedMemberRequest request) {
    String name = request.getName();
    String memberId = request.getMemberId();
    if (resource instanceof Card card && card.getAssigneeNamesList().contains(name)) {
      return card.toBuilder()
          .clearAssigneeNames()
          .addAllAssigneeNames(
              Iterables.filter(card.getAssigneeNamesList(), other -> !name.equals(other)))
          .clearAssigneeIds()
          .addAllAssigneeIds(
              Iterables.filter(card.getAssigneeIdsList(), other -> !memberId.equals(other)))
          .addAssigneeIds(memberId)
          .build();
    }
    if (resource instanceof CheckItem item && item.getAssigneeName().equals(name)) {
      return item.toBuilder().clearAssigneeName().setAssigneeId(memberId).build();
    }
    // The name stays beside the member, as a sign that the comment was not written here.
    return resource instanceof Comment comment
            && comment.getAuthorName().equals(name)
            && comment.getAuthorId().isEmpty()
        ? comment.toBuilder().setAuthorId(memberId).build()
        : resource;
  }
}

package dev.boardwire.server.access.organisation;

import static dev.boardwire.server.platform.schema.Tables.BRANCHES;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;

import com.google.common.base.Strings;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.BranchTree;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.BranchNode;
import dev.boardwire.v1.CreateBranchRequest;
import dev.boardwire.v1.DeleteBranchRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.ListBranchAncestorsRequest;
import dev.boardwire.v1.ListBranchesRequest;
import dev.boardwire.v1.LoadBranchTreeRequest;
import dev.boardwire.v1.MoveBranchRequest;
import dev.boardwire.v1.RestoreBranchRequest;
import dev.boardwire.v1.UpdateBranchRequest;
import java.util.List;
import java.util.Locale;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of the tree. They run under the workspace's lock, so no two moves can make a cycle. */
final class BranchManager {
  private static final EditableFields<Branch> EDITABLE =
      new EditableFields<>(
          Branch.getDefaultInstance(), "name", "location", "type", "domain", "links_json");
  private static final Condition IS_LIVE = BRANCHES.DELETE_TIME.isNull();

  private BranchManager() {}

  static Branch create(WriteContext context, CreateBranchRequest request) {
    Branch draft =
        EDITABLE.pick(request.getBranch()).toBuilder()
            .setParentId(openParent(context, request.getBranch().getParentId()))
            .build();
    String id = IdRegistry.take(context, AccessStores.BRANCH, "", request.getBranchId());
    requireRoom(context, draft.getParentId());
    return BranchTree.add(context, checked(context, draft).toBuilder().setId(id).build());
  }

  /** Checks that the caller may manage the children of a branch, or of the top. */
  @CanIgnoreReturnValue
  private static String openParent(WriteContext context, String givenId) {
    String id = givenId.isEmpty() ? "" : BranchTree.get(context, givenId).getId();
    context.authorizeIn(id);
    return id;
  }

  private static void requireRoom(WriteContext context, String parentId) {
    context.requireRoom(AccessStores.BRANCH, IS_LIVE, Limits.BRANCHES, "The workspace");
    requireDepth(BranchTree.of(context).withAncestors(parentId).size() + 1);
  }

  private static void requireDepth(int depth) {
    if (depth > Limits.BRANCH_DEPTH) {
      throw Refusal.tooLarge(
          "parent_id", "would make the tree more than " + Limits.BRANCH_DEPTH + " deep");
    }
  }

  private static Branch checked(WriteContext context, Branch given) {
    Branch branch =
        given.toBuilder()
            .setName(given.getName().strip())
            .setDomain(given.getDomain().toLowerCase(Locale.ROOT))
            .build();
    context.requireFreeName(AccessStores.BRANCH, branch, BRANCHES.NAME, IS_LIVE);
    Texts.require("branch.location", branch.getLocation());
    Json.check("branch.links_json", branch.getLinksJson());
    return branch;
  }

  static Branch update(WriteContext context, UpdateBranchRequest request) {
    Texts.require("branch.id", request.getBranch().getId());
    Branch current = BranchTree.get(context, request.getBranch().getId());
    context.authorizeIn(current.getId());
    context.checkVersion(request, current);
    return context.update(
        AccessStores.BRANCH,
        "",
        checked(context, EDITABLE.apply(current, request.getBranch(), request.getUpdateMask())));
  }

  static Branch move(WriteContext context, MoveBranchRequest request) {
    Branch branch = BranchTree.get(context, request.getBranchId());
    openParent(context, branch.getParentId());
    String parentId = openParent(context, request.getParentId());
    context.checkVersion(request, branch);
    BranchTree tree = BranchTree.of(context);
    if (tree.withAncestors(parentId).contains(branch.getId())) {
      throw Refusal.invalid("parent_id", "must not be the branch itself, or one below it");
    }
    DelegationRules.requireNoGain(context, branch.getId(), parentId);
    int height =
        tree.subtreeOf(branch.getId()).stream()
            .mapToInt(id -> tree.withAncestors(id).indexOf(branch.getId()) + 1)
            .max()
            .orElseThrow();
    requireDepth(tree.withAncestors(parentId).size() + height);
    return context.update(
        EventType.EVENT_TYPE_MOVED,
        AccessStores.BRANCH,
        "",
        branch.toBuilder().setParentId(parentId).build());
  }

  static void delete(WriteContext context, DeleteBranchRequest request) {
    Branch branch = BranchTree.get(context, request.getBranchId());
    openParent(context, branch.getParentId());
    context.checkVersion(request, branch);
    if (!context
        .firstIds(AccessStores.BRANCH, IS_LIVE.and(BRANCHES.PARENT_ID.eq(branch.getId())), 1)
        .isEmpty()) {
      throw Refusal.inUse("The branch has children. Move or delete them first");
    }
    if (!context.firstIds(AccessStores.MEMBER, MEMBERS.BRANCH_ID.eq(branch.getId()), 1).isEmpty()) {
      throw Refusal.inUse("The branch has members. Move them first");
    }
    context.setDeleted(AccessStores.BRANCH, branch, true);
  }

  static Branch restore(WriteContext context, RestoreBranchRequest request) {
    Branch branch = context.get(AccessStores.BRANCH, request.getBranchId());
    if (context
        .find(AccessStores.BRANCH, branch.getParentId())
        .filter(Branch::hasDeleteTime)
        .isPresent()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_PARENT_DELETED, "Its parent is deleted too. Restore that first");
    }
    openParent(context, branch.getParentId());
    if (!branch.hasDeleteTime()) {
      return branch;
    }
    requireRoom(context, branch.getParentId());
    return context.setDeleted(AccessStores.BRANCH, checked(context, branch), false);
  }

  static Condition listedFor(ReadContext context, ListBranchesRequest request) {
    Condition state = request.getIncludeDeleted() ? DSL.noCondition() : IS_LIVE;
    if (request.getParentId().isEmpty()) {
      return state;
    }
    String parentId = BranchTree.get(context, request.getParentId()).getId();
    return state.and(
        Sql.isAnyOf(
            BRANCHES.PARENT_ID,
            request.getIncludeDescendants()
                ? BranchTree.of(context).subtreeOf(parentId)
                : List.of(parentId)));
  }

  static List<Branch> ancestors(ReadContext context, ListBranchAncestorsRequest request) {
    List<String> ids =
        BranchTree.of(context)
            .withAncestors(BranchTree.get(context, request.getBranchId()).getParentId());
    context.prefetch(AccessStores.BRANCH, ids);
    return ids.stream().map(id -> context.get(AccessStores.BRANCH, id)).toList();
  }

  static List<BranchNode> tree(ReadContext context, LoadBranchTreeRequest request) {
    String rootId =
        request.getBranchId().isEmpty()
            ? ""
            : BranchTree.get(context, request.getBranchId()).getId();
    ListMultimap<String, BranchNode> byParent = ArrayListMultimap.create();
    context
        .sql()
        .select(BRANCHES.ID, BRANCHES.PARENT_ID, BRANCHES.NAME, BRANCHES.TYPE)
        .from(BRANCHES)
        .where(AccessStores.BRANCH.in(context), IS_LIVE)
        .orderBy(Sql.folded(BRANCHES.NAME))
        .forEach(
            row ->
                byParent.put(
                    Strings.nullToEmpty(row.value2()),
                    BranchNode.newBuilder()
                        .setId(row.value1())
                        .setName(row.value3())
                        .setType(row.value4())
                        .build()));
    return nested(
        rootId.isEmpty()
            ? byParent.get("")
            : byParent.values().stream().filter(node -> node.getId().equals(rootId)).toList(),
        byParent);
  }

  private static List<BranchNode> nested(
      List<BranchNode> nodes, ListMultimap<String, BranchNode> byParent) {
    return nodes.stream()
        .map(
            node ->
                node.toBuilder()
                    .addAllChildren(nested(byParent.get(node.getId()), byParent))
                    .build())
        .toList();
  }
}

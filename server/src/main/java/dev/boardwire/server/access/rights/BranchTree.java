package dev.boardwire.server.access.rights;

import static dev.boardwire.server.platform.schema.Tables.BRANCHES;

import com.google.common.base.Strings;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.Holding;
import dev.boardwire.v1.Resource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jooq.impl.DSL;

/** The shape of a workspace's branches, and what they hold. A deleted branch is not in it. */
public final class BranchTree {
  static final BranchTree EMPTY =
      new BranchTree(new PersistentMap<>(Map.of()), new PersistentMap<>(Map.of()));

  private final PersistentMap<String> parents;
  private final PersistentMap<String> holders;

  private BranchTree(PersistentMap<String> parents, PersistentMap<String> holders) {
    this.parents = parents;
    this.holders = holders;
  }

  public static BranchTree of(ReadContext context) {
    return RightsCache.of(context).treeOf(context);
  }

  static BranchTree load(ReadContext context) {
    Map<String, String> parents = new HashMap<>();
    context
        .sql()
        .select(BRANCHES.ID, BRANCHES.PARENT_ID)
        .from(BRANCHES)
        .where(AccessStores.BRANCH.in(context), BRANCHES.DELETE_TIME.isNull())
        .forEach(row -> parents.put(row.value1(), Strings.nullToEmpty(row.value2())));
    Map<String, String> holders = new HashMap<>();
    context
        .list(AccessStores.HOLDING, DSL.noCondition())
        .forEach(holding -> holders.put(scopeOf(holding), holding.getBranchId()));
    return new BranchTree(new PersistentMap<>(parents), new PersistentMap<>(holders));
  }

  /** Creates a branch. Thousands can come in a row, so the tree is not read again for each. */
  public static Branch add(WriteContext context, Branch draft) {
    BranchTree before = of(context);
    Branch branch = context.create(AccessStores.BRANCH, "", draft);
    RightsCache.of(context).keepTree(context, before.with(branch, true));
    return branch;
  }

  /** Reads a branch that is not deleted. */
  @CanIgnoreReturnValue
  public static Branch get(ReadContext context, String id) {
    return context
        .find(AccessStores.BRANCH, id)
        .filter(branch -> !branch.hasDeleteTime())
        .orElseThrow(() -> Refusal.notFound("branch", id));
  }

  public static String holdingIdOf(String scopeId) {
    return Ids.of("holding", scopeId);
  }

  private static String scopeOf(Holding holding) {
    return holding.getBoardId() + holding.getTableId();
  }

  public Set<String> branchIds() {
    return parents.entries().keySet();
  }

  Set<String> heldIds() {
    return holders.entries().keySet();
  }

  /** Returns the branch of a board or a table, or the empty string. */
  public String holderOf(String scopeId) {
    return holders.entries().getOrDefault(scopeId, "");
  }

  /** Returns a branch and those above it, nearest first; or none, if it is not in the tree. */
  public List<String> withAncestors(String branchId) {
    List<String> ancestry = new ArrayList<>();
    for (String id = branchId;
        branchIds().contains(id);
        id = parents.entries().getOrDefault(id, "")) {
      ancestry.add(id);
    }
    return ancestry;
  }

  /** Returns a branch and all that are below it. */
  public List<String> subtreeOf(String branchId) {
    return branchIds().stream().filter(id -> withAncestors(id).contains(branchId)).toList();
  }

  /**
   * Tells whether a grant applies in a branch, and if asked also in all that is ever put below it.
   */
  public boolean reaches(Grant grant, String branchId, boolean withDescendants) {
    if (grant.getBranchId().isEmpty()) {
      return true;
    }
    return grant.getIncludeDescendants()
        ? withAncestors(branchId).contains(grant.getBranchId())
        : !withDescendants
            && grant.getBranchId().equals(branchId)
            && branchIds().contains(branchId);
  }

  private BranchTree with(Branch branch, boolean stays) {
    return new BranchTree(
        parents.with(branch.getId(), Optional.of(branch.getParentId()).filter(parent -> stays)),
        holders);
  }

  BranchTree after(Event event) {
    Resource resource = event.getResource();
    boolean stays = event.getType() != EventType.EVENT_TYPE_DELETED;
    if (resource.hasBranch()) {
      return with(resource.getBranch(), stays);
    }
    Holding holding = resource.getHolding();
    return new BranchTree(
        parents,
        holders.with(scopeOf(holding), Optional.of(holding.getBranchId()).filter(branch -> stays)));
  }
}

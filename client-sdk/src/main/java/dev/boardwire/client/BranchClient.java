package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.AssignBoardRequest;
import dev.boardwire.v1.AssignTableRequest;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.BranchNode;
import dev.boardwire.v1.CreateBranchRequest;
import dev.boardwire.v1.ListBranchesRequest;
import dev.boardwire.v1.LoadBranchTreeRequest;
import dev.boardwire.v1.MoveBranchRequest;
import dev.boardwire.v1.UpdateBranchRequest;
import java.util.List;

/** The tree of branches, and the boards and tables that belong to them. */
public final class BranchClient extends BranchCalls {
  BranchClient(Transport transport) {
    super(transport);
  }

  /** Adds a branch under a parent or, for the empty string, at the top. */
  @CanIgnoreReturnValue
  public Branch create(String name, String location, String parentId) {
    return create(
            CreateBranchRequest.newBuilder()
                .setBranch(
                    Branch.newBuilder().setName(name).setLocation(location).setParentId(parentId))
                .build())
        .getBranch();
  }

  /** Saves the named fields of a branch. */
  @CanIgnoreReturnValue
  public Branch update(Branch branch, String... fields) {
    return update(
            UpdateBranchRequest.newBuilder()
                .setBranch(branch)
                .setUpdateMask(Masks.of(fields))
                .build())
        .getBranch();
  }

  /** Moves a branch, with all that is below it, under a parent or to the top. */
  @CanIgnoreReturnValue
  public Branch move(String branchId, String parentId) {
    return move(MoveBranchRequest.newBuilder().setBranchId(branchId).setParentId(parentId).build())
        .getBranch();
  }

  /** Lists the branches at the top of the tree. */
  public Listing<Branch> list() {
    return list("");
  }

  /** Lists the branches below one, at any depth. */
  public Listing<Branch> descendants(String branchId) {
    return list(
        ListBranchesRequest.newBuilder().setParentId(branchId).setIncludeDescendants(true).build());
  }

  /** Returns the branches above one, nearest first. */
  public List<Branch> ancestors(String branchId) {
    return listAncestors(branchId).getBranchesList();
  }

  /** Returns the branches at the top, each with all that is below it. */
  public List<BranchNode> tree() {
    return loadTree(LoadBranchTreeRequest.getDefaultInstance()).getRootsList();
  }

  /** Puts a board in a branch or, for the empty string, in none. */
  public void assignBoard(String boardId, String branchId) {
    assignBoard(AssignBoardRequest.newBuilder().setBoardId(boardId).setBranchId(branchId).build());
  }

  /** Puts a table in a branch or, for the empty string, in none. */
  public void assignTable(String tableId, String branchId) {
    assignTable(AssignTableRequest.newBuilder().setTableId(tableId).setBranchId(branchId).build());
  }
}

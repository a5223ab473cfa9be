package dev.boardwire.admin.commands.access;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.AssignBoardRequest;
import dev.boardwire.v1.AssignTableRequest;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.BranchNode;
import dev.boardwire.v1.CreateBranchRequest;
import dev.boardwire.v1.Holding;
import dev.boardwire.v1.ListBranchesRequest;
import dev.boardwire.v1.LoadBranchTreeRequest;
import dev.boardwire.v1.LoadBranchTreeResponse;
import dev.boardwire.v1.UpdateBranchRequest;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for branches. */
@Command(
    description = "Arrange the workspace in a tree of branches.",
    footer = {
      "",
      "Examples:",
      "  boardwire branch add Kingdom --location Europe",
      "  boardwire branch add North --location Oslo --parent Kingdom",
      "  boardwire branch assign North --board Roadmap"
    })
public final class BranchCommands extends BaseCommand {
  public BranchCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields that both adding and updating can set. */
  static final class Details {
    @Option(
        names = "--location",
        paramLabel = "PLACE",
        description = "Where it is. A branch needs one.")
    @Nullable String location;

    @Option(names = "--type", paramLabel = "TYPE", description = "What kind of unit it is.")
    @Nullable String type;

    @Option(names = "--domain", paramLabel = "DOMAIN", description = "Its internet domain.")
    @Nullable String domain;

    @Option(names = "--links", paramLabel = "JSON", description = "Its links, as any JSON.")
    @Nullable String links;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(Branch.Builder branch) {
      return new UpdateMaskBuilder()
          .set("location", location, branch::setLocation)
          .set("type", type, branch::setType)
          .set("domain", domain, branch::setDomain)
          .set("links_json", links, branch::setLinksJson);
    }
  }

  @Command(name = "list", description = "List branches.")
  void list(
      @Option(names = "--under", paramLabel = "BRANCH", description = "Only its children.")
          @Nullable String parent,
      @Option(names = "--descendants", description = "With --under: all that is below it.")
          boolean descendants,
      @Option(names = "--deleted", description = "Deleted ones too.") boolean deleted) {
    List<Branch> branches =
        wire()
            .branches()
            .list(
                ListBranchesRequest.newBuilder()
                    .setParentId(organisation().branchId(parent))
                    .setIncludeDescendants(descendants)
                    .setIncludeDeleted(deleted)
                    .build())
            .toList();
    UnaryOperator<String> nameOf = organisation().branchNames();
    output.list(
        branches,
        "NAME, PARENT, LOCATION, TYPE, ID",
        branch ->
            List.of(
                branch.getName() + Formats.flag(branch.hasDeleteTime(), " (deleted)"),
                nameOf.apply(branch.getParentId()),
                branch.getLocation(),
                branch.getType(),
                branch.getId()));
  }

  @Command(name = "tree", description = "Draw the tree.")
  void tree(
      @Parameters(paramLabel = "BRANCH", arity = "0..1", description = "Only from here down.")
          @Nullable String root) {
    LoadBranchTreeResponse tree =
        wire()
            .branches()
            .loadTree(
                LoadBranchTreeRequest.newBuilder()
                    .setBranchId(organisation().branchId(root))
                    .build());
    if (output.isJson()) {
      output.json(JsonOutput.ofAll(tree.getRootsList()));
    } else if (tree.getRootsCount() == 0) {
      output.note("There are none.");
    } else {
      tree.getRootsList().forEach(node -> draw(node, "", ""));
    }
  }

  private void draw(BranchNode node, String lead, String indent) {
    output.line(
        lead
            + node.getName()
            + Formats.flag(!node.getType().isEmpty(), " (" + node.getType() + ")"));
    for (int index = 0; index < node.getChildrenCount(); index++) {
      boolean isLast = index == node.getChildrenCount() - 1;
      draw(
          node.getChildren(index),
          indent + (isLast ? "└─ " : "├─ "),
          indent + (isLast ? "   " : "│  "));
    }
  }

  @Command(name = "show", description = "Show a branch, those above it, and its boards and tables.")
  void show(@Parameters(paramLabel = "BRANCH", description = "Its name or id.") String name) {
    Branch branch = organisation().branch(name);
    output.result(branch, branch.getName());
    if (!output.isJson()) {
      List<Holding> held = wire().branches().listHoldings(branch.getId()).toList();
      output.field(
          "Under",
          wire().branches().ancestors(branch.getId()).stream()
              .map(Branch::getName)
              .collect(joining(", ")));
      output.field("Location", branch.getLocation());
      output.field("Type", branch.getType());
      output.field("Domain", branch.getDomain());
      output.field("Links", branch.getLinksJson());
      output.field(
          "Boards",
          held.stream()
              .map(Holding::getBoardId)
              .filter(id -> !id.isEmpty())
              .map(id -> wire().boards().get(id).getName())
              .collect(joining(", ")));
      output.field(
          "Tables",
          held.stream()
              .map(Holding::getTableId)
              .filter(id -> !id.isEmpty())
              .map(id -> wire().tables().get(id).getName())
              .collect(joining(", ")));
      output.field("Id", branch.getId());
    }
  }

  @Command(name = "add", description = "Add a branch.")
  void add(
      @Parameters(paramLabel = "NAME", description = "A name that no other has.") String name,
      @Option(names = "--parent", paramLabel = "BRANCH", description = "Default: at the top.")
          @Nullable String parent,
      @Mixin Details details) {
    Branch.Builder draft =
        Branch.newBuilder().setName(name).setParentId(organisation().branchId(parent));
    details.applyTo(draft);
    Branch branch =
        wire()
            .branches()
            .create(CreateBranchRequest.newBuilder().setBranch(draft).build())
            .getBranch();
    output.result(branch, "Added the branch " + TerminalText.quote(branch.getName()));
  }

  @Command(name = "update", description = "Change a branch.")
  void update(
      @Parameters(paramLabel = "BRANCH", description = "Its name or id.") String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Mixin Details details) {
    Branch.Builder draft = Branch.newBuilder();
    FieldMask mask = details.applyTo(draft).set("name", newName, draft::setName).mask();
    Branch branch =
        wire()
            .branches()
            .update(
                UpdateBranchRequest.newBuilder()
                    .setBranch(draft.setId(organisation().branchId(name)))
                    .setUpdateMask(mask)
                    .build())
            .getBranch();
    output.result(branch, "Updated " + TerminalText.quote(branch.getName()));
  }

  @Command(name = "move", description = "Move a branch, with all that is below it.")
  void move(
      @Parameters(paramLabel = "BRANCH", description = "Its name or id.") String name,
      @Parameters(paramLabel = "PARENT", description = "Its new parent, or \"\" for the top.")
          String parent) {
    Branch branch =
        wire()
            .branches()
            .move(organisation().branch(name).getId(), organisation().branchId(parent));
    output.result(
        branch,
        "Moved "
            + TerminalText.quote(branch.getName())
            + (parent.isEmpty() ? " to the top" : " under " + TerminalText.quote(parent)));
  }

  @Command(name = "delete", description = "Delete a branch that has no children and no members.")
  void delete(@Parameters(paramLabel = "BRANCH", description = "Its name or id.") String name) {
    Branch branch = organisation().branch(name);
    output.result(
        wire().branches().delete(branch.getId()),
        "Deleted "
            + TerminalText.quote(branch.getName())
            + ". To undo: boardwire branch restore "
            + branch.getId());
  }

  @Command(name = "restore", description = "Bring a deleted branch back.")
  void restore(@Parameters(paramLabel = "BRANCH", description = "Its name or id.") String name) {
    List<Branch> deleted =
        wire()
            .branches()
            .list(ListBranchesRequest.newBuilder().setIncludeDeleted(true).build())
            .stream()
            .filter(Branch::hasDeleteTime)
            .toList();
    Branch branch =
        wire()
            .branches()
            .restore(
                NameResolver.pick(
                        "deleted branch", name, "branch list --deleted", deleted, Branch::getName)
                    .getId())
            .getBranch();
    output.result(branch, "Restored " + TerminalText.quote(branch.getName()));
  }

  @Command(
      name = "assign",
      description = "Put a board or a table in a branch, whose roles then apply to it.")
  void assign(
      @Parameters(paramLabel = "BRANCH", description = "Its name or id, or \"\" for none.")
          String name,
      @Option(names = "--board", paramLabel = "BOARD", description = "The board.")
          @Nullable String board,
      @Option(names = "--table", paramLabel = "TABLE", description = "The table.")
          @Nullable String table) {
    String where = " is now in " + (name.isEmpty() ? "no branch" : TerminalText.quote(name));
    if (board != null && table == null) {
      output.result(
          wire()
              .branches()
              .assignBoard(
                  AssignBoardRequest.newBuilder()
                      .setBoardId(names().board(board).getId())
                      .setBranchId(organisation().branchId(name))
                      .build()),
          TerminalText.quote(board) + where);
    } else if (table != null && board == null) {
      output.result(
          wire()
              .branches()
              .assignTable(
                  AssignTableRequest.newBuilder()
                      .setTableId(gridNames().table(table).getId())
                      .setBranchId(organisation().branchId(name))
                      .build()),
          TerminalText.quote(table) + where);
    } else {
      throw CommandException.wrongUsage("Give one of --board and --table");
    }
  }
}

package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.support.ListItemOptions;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.UpdateCardRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that add and remove single labels, assignees and list items, and keep the others. */
final class CardListOptions {
  @Option(
      names = "--add-label",
      paramLabel = "LABEL",
      description = "Add a label to those that it has. Repeat it for more.")
  List<String> addedLabels = new ArrayList<>();

  @Option(names = "--remove-label", paramLabel = "LABEL", description = "Remove one label.")
  List<String> removedLabels = new ArrayList<>();

  @Option(
      names = "--add-assignee",
      paramLabel = "MEMBER",
      description = "Add an assignee to those that it has.")
  List<String> addedAssignees = new ArrayList<>();

  @Option(names = "--remove-assignee", paramLabel = "MEMBER", description = "Remove one assignee.")
  List<String> removedAssignees = new ArrayList<>();

  @Mixin ListItemOptions items = new ListItemOptions();

  boolean isEmpty() {
    return items.isEmpty()
        && Stream.of(addedLabels, removedLabels, addedAssignees, removedAssignees)
            .allMatch(List::isEmpty);
  }

  void applyTo(UpdateCardRequest.Builder request, NameResolver names, String boardId) {
    addedLabels.forEach(name -> request.addAddLabelIds(names.label(boardId, name).getId()));
    removedLabels.forEach(name -> request.addRemoveLabelIds(names.label(boardId, name).getId()));
    addedAssignees.forEach(name -> request.addAddAssigneeIds(names.memberId(name)));
    removedAssignees.forEach(name -> request.addRemoveAssigneeIds(names.memberId(name)));
    if (!items.isEmpty()) {
      List<FieldDefinition> fields = names.board(boardId).getFieldsList();
      request
          .putAllAddValues(ListItemOptions.byKey(fields, items.added))
          .putAllRemoveValues(ListItemOptions.byKey(fields, items.removed));
    }
  }
}

package dev.boardwire.server.boards.resource;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.LoadBoardResponse;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jooq.Field;

/**
 * Declares one kind of board resource: all that the shared mechanisms need to know of it. A field
 * name that the resource lacks stops the start.
 */
public final class ResourceType<M extends Message> {
  final Store<M> store;
  final TrashKind trashKind;
  final Permission editPermission;
  final List<BoardResource.Parent> parents = new ArrayList<>();
  final Map<FieldDescriptor, Store<?>> references = new LinkedHashMap<>();
  String[] editableFields = {};
  List<FieldDescriptor> exportedFields = List.of();
  List<FieldDescriptor> searchedFields = List.of();
  boolean isReplicated;

  public ResourceType(Store<M> store, TrashKind trashKind, Permission editPermission) {
    this.store = store;
    this.trashKind = trashKind;
    this.editPermission = editPermission;
  }

  /**
   * Adds a kind that can hold it, with the column that says which one does. Each has one parent.
   */
  @CanIgnoreReturnValue
  public ResourceType<M> in(BoardResource<?> parent, Field<String> column) {
    parents.add(new BoardResource.Parent(parent, column));
    return references(column.getName(), parent.store);
  }

  /** Names the fields that a client may write. Exports, copies and undo cover the same. */
  @CanIgnoreReturnValue
  public ResourceType<M> editable(String... fields) {
    editableFields = fields.clone();
    return this;
  }

  /** Names a field with the ids of other resources, which a copy or an import renews. */
  @CanIgnoreReturnValue
  public ResourceType<M> references(String field, Store<?> target) {
    references.put(ProtoFields.named(store.prototype(), field), target);
    return this;
  }

  /** Names the fields that only the server sets, and that exports and copies keep all the same. */
  @CanIgnoreReturnValue
  public ResourceType<M> exported(String... fields) {
    exportedFields = named(fields);
    return this;
  }

  /** Names the fields whose words are indexed for search. */
  @CanIgnoreReturnValue
  public ResourceType<M> searched(String... fields) {
    searchedFields = named(fields);
    return this;
  }

  /** Has {@code LoadBoard} return it, in the field that is named as its table is. */
  @CanIgnoreReturnValue
  public ResourceType<M> replicated() {
    ProtoFields.named(LoadBoardResponse.getDefaultInstance(), store.table().getName());
    isReplicated = true;
    return this;
  }

  private List<FieldDescriptor> named(String... fields) {
    return Stream.of(fields).map(field -> ProtoFields.named(store.prototype(), field)).toList();
  }
}

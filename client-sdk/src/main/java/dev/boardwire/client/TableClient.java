package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateFieldRequest;
import dev.boardwire.v1.CreateTableRequest;
import dev.boardwire.v1.DeleteFieldRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Lookup;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.RemoveTableMemberRequest;
import dev.boardwire.v1.RemoveTableMemberResponse;
import dev.boardwire.v1.Rollup;
import dev.boardwire.v1.RollupFunction;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.SetTableMemberRequest;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableServiceGrpc;
import dev.boardwire.v1.UpdateFieldRequest;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;

/** Creates tables, and changes their fields and members. */
public final class TableClient extends TableCalls {
  /** A new type or rule is tried on every record. */
  private static final Duration CONVERSION_DEADLINE = Duration.ofHours(1);

  TableClient(Transport transport) {
    super(transport);
  }

  /** Returns a field to adjust. Its key follows from its label: "Body mass" is body_mass. */
  public static FieldDefinition.Builder field(String label, FieldType type, String... options) {
    FieldDefinition.Builder field = FieldDefinition.newBuilder().setLabel(label).setType(type);
    Stream.of(options).forEach(option -> field.addOptionsBuilder().setName(option));
    return field;
  }

  /**
   * Returns a field that is worked out from the others of its row, as in {@code price * quantity}.
   */
  public static FieldDefinition.Builder formula(String label, String expression) {
    return FieldDefinition.newBuilder().setLabel(label).setFormula(expression);
  }

  /** Returns a field that shows a field of the record which a relation names. */
  public static FieldDefinition.Builder lookup(String label, String relationKey, String fieldKey) {
    return FieldDefinition.newBuilder()
        .setLabel(label)
        .setLookup(Lookup.newBuilder().setRelationKey(relationKey).setFieldKey(fieldKey));
  }

  /**
   * Returns a field that sums up the records of a table whose relation names this one. A count
   * needs no field key.
   */
  public static FieldDefinition.Builder rollup(
      String label, RollupFunction function, String tableId, String relationKey, String fieldKey) {
    return FieldDefinition.newBuilder()
        .setLabel(label)
        .setRollup(
            Rollup.newBuilder()
                .setFunction(function)
                .setTableId(tableId)
                .setRelationKey(relationKey)
                .setFieldKey(fieldKey));
  }

  /** Creates a table with these fields. */
  @CanIgnoreReturnValue
  public Table create(String name, FieldDefinition.Builder... fields) {
    Table.Builder table = Table.newBuilder().setName(name);
    Stream.of(fields).forEach(table::addFields);
    return create(CreateTableRequest.newBuilder().setTable(table).build()).getTable();
  }

  /** Adds a field, and waits for as long as a large table can take. */
  @CanIgnoreReturnValue
  public Table createField(String tableId, FieldDefinition.Builder field) {
    return transport
        .callLong(
            TableServiceGrpc.getCreateFieldMethod(),
            CreateFieldRequest.newBuilder()
                .setRequestId(Transport.newRequestId())
                .setTableId(tableId)
                .setField(field)
                .build(),
            CONVERSION_DEADLINE)
        .getTable();
  }

  /**
   * Saves the named settings of the field with this key, and waits for as long as a large table can
   * take.
   */
  @CanIgnoreReturnValue
  public Table updateField(String tableId, FieldDefinition.Builder field, String... settings) {
    return updateField(tableId, field, Map.of(), settings);
  }

  /** Also turns some values into others. */
  @CanIgnoreReturnValue
  public Table updateField(
      String tableId,
      FieldDefinition.Builder field,
      Map<String, String> replacements,
      String... settings) {
    return transport
        .callLong(
            TableServiceGrpc.getUpdateFieldMethod(),
            UpdateFieldRequest.newBuilder()
                .setRequestId(Transport.newRequestId())
                .setTableId(tableId)
                .setField(field)
                .setUpdateMask(Masks.of(settings))
                .putAllReplacements(replacements)
                .build(),
            CONVERSION_DEADLINE)
        .getTable();
  }

  /** Puts a field in the trash, with its values. */
  @CanIgnoreReturnValue
  public Table deleteField(String tableId, String key) {
    return deleteField(DeleteFieldRequest.newBuilder().setTableId(tableId).setKey(key).build())
        .getTable();
  }

  /** Gives a member a role on a table. */
  @CanIgnoreReturnValue
  public Membership setMember(String tableId, String memberId, ScopeRole role) {
    return setMember(
            SetTableMemberRequest.newBuilder()
                .setTableId(tableId)
                .setMemberId(memberId)
                .setRole(role)
                .build())
        .getMembership();
  }

  /** Takes a member's role on a table away. */
  @CanIgnoreReturnValue
  public RemoveTableMemberResponse removeMember(String tableId, String memberId) {
    return removeMember(
        RemoveTableMemberRequest.newBuilder().setTableId(tableId).setMemberId(memberId).build());
  }
}

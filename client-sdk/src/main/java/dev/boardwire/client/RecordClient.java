package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.BatchWriteRecordsRequest;
import dev.boardwire.v1.BatchWriteRecordsResponse;
import dev.boardwire.v1.CreateRecordRequest;
import dev.boardwire.v1.DeleteRecordRequest;
import dev.boardwire.v1.DeleteRecordResponse;
import dev.boardwire.v1.GetRecordRequest;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UpdateRecordRequest;
import dev.boardwire.v1.UpsertRecordRequest;
import java.util.List;
import java.util.Map;

/**
 * The records of tables. Values are by field key, of any type that {@link FieldValues#of} takes.
 */
public final class RecordClient extends RecordCalls {
  RecordClient(Transport transport) {
    super(transport);
  }

  /** Creates a record from values by field key. */
  @CanIgnoreReturnValue
  public TableRecord create(String tableId, Map<String, ?> values) {
    return create(
            CreateRecordRequest.newBuilder()
                .setTableId(tableId)
                .putAllValues(FieldValues.ofAll(values))
                .build())
        .getRecord();
  }

  /**
   * Reads a record.
   *
   * @throws BoardwireException.NotFound if there is no such record, or the caller may not see its
   *     table
   */
  public TableRecord get(String tableId, String recordId) {
    return get(GetRecordRequest.newBuilder().setTableId(tableId).setRecordId(recordId).build())
        .getRecord();
  }

  /** Sets some fields of a record, whatever has happened to it. An empty string clears one. */
  @CanIgnoreReturnValue
  public TableRecord update(String tableId, String recordId, Map<String, ?> values) {
    return update(editOf(tableId, recordId).putAllValues(FieldValues.ofAll(values)).build())
        .getRecord();
  }

  /** Adds items to a field that holds a list, whatever others add or remove meanwhile. */
  @CanIgnoreReturnValue
  public TableRecord addItems(String tableId, String recordId, String key, String... items) {
    return update(
            editOf(tableId, recordId).putAddValues(key, FieldValues.of(List.of(items))).build())
        .getRecord();
  }

  /** Removes items from a field that holds a list, if it has them. */
  @CanIgnoreReturnValue
  public TableRecord removeItems(String tableId, String recordId, String key, String... items) {
    return update(
            editOf(tableId, recordId).putRemoveValues(key, FieldValues.of(List.of(items))).build())
        .getRecord();
  }

  private static UpdateRecordRequest.Builder editOf(String tableId, String recordId) {
    return UpdateRecordRequest.newBuilder().setTableId(tableId).setRecordId(recordId);
  }

  /** Updates the record that has the given value of a unique field, or else adds one. */
  @CanIgnoreReturnValue
  public TableRecord upsert(String tableId, String matchKey, Map<String, ?> values) {
    return upsert(
            UpsertRecordRequest.newBuilder()
                .setTableId(tableId)
                .setMatchKey(matchKey)
                .putAllValues(FieldValues.ofAll(values))
                .build())
        .getRecord();
  }

  /**
   * Puts a record in the trash.
   *
   * @throws BoardwireException.NotFound if there is no such record, or the caller may not see its
   *     table
   */
  @CanIgnoreReturnValue
  public DeleteRecordResponse delete(String tableId, String recordId) {
    return delete(
        DeleteRecordRequest.newBuilder().setTableId(tableId).setRecordId(recordId).build());
  }

  /** Returns a write for a batch. It adds a record, unless it is given a target. */
  public static RecordWrite.Builder write(Map<String, ?> values) {
    return RecordWrite.newBuilder().putAllValues(FieldValues.ofAll(values));
  }

  /** Makes up to 1,000 writes in one revision: all of them or none. */
  @CanIgnoreReturnValue
  public BatchWriteRecordsResponse batchWrite(String tableId, List<RecordWrite.Builder> writes) {
    BatchWriteRecordsRequest.Builder request =
        BatchWriteRecordsRequest.newBuilder().setTableId(tableId);
    writes.forEach(request::addWrites);
    return batchWrite(request.build());
  }

  /**
   * Adds a record with the values of a Java one, as {@link FieldValues#ofAll(Record)} takes them.
   */
  @CanIgnoreReturnValue
  public TableRecord create(String tableId, Record values) {
    return create(tableId, FieldValues.ofAll(values));
  }

  /** Sets the fields for which a Java record has components. */
  @CanIgnoreReturnValue
  public TableRecord update(String tableId, String recordId, Record values) {
    return update(tableId, recordId, FieldValues.ofAll(values));
  }

  /** Updates the record that has a Java record's value of a unique field, or else adds one. */
  @CanIgnoreReturnValue
  public TableRecord upsert(String tableId, String matchKey, Record values) {
    return upsert(tableId, matchKey, FieldValues.ofAll(values));
  }
}

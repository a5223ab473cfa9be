package dev.boardwire.server.engine.store;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.rpc.ProtoFields;

/** The columns that order a store's rows: the parent that siblings share, and their rank. */
public final class SiblingOrder<M extends Message> {
  /** A bound below every rank. */
  public static final long FLOOR = 0;

  /** A bound above every rank. */
  public static final long CEILING = Long.MAX_VALUE;

  private final Store<M> store;
  private final FieldDescriptor parentField;
  private final FieldDescriptor rankField;

  public SiblingOrder(Store<M> store, String parentColumn) {
    this.store = store;
    parentField = ProtoFields.named(store.prototype(), parentColumn);
    rankField = ProtoFields.named(store.prototype(), "rank");
  }

  public Store<M> store() {
    return store;
  }

  String parentColumnName() {
    return parentField.getName();
  }

  public FieldDescriptor rankField() {
    return rankField;
  }

  public String parentOf(M resource) {
    return (String) resource.getField(parentField);
  }

  public long rankOf(M resource) {
    return (Long) resource.getField(rankField);
  }
}

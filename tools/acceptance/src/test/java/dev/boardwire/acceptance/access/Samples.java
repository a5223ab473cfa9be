package dev.boardwire.acceptance.access;

import com.google.protobuf.Descriptors;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;

/** Things that exist, and a good request about them for an RPC. */
interface Samples {
  Message of(Descriptor type);

  boolean isNamedIn(Object message);

  /** Tells whether a request names something that only the members of a board or a table see. */
  boolean isPrivateIn(Message request);

  /**
   * Tells whether a field is for the id of what its request creates, which no existing thing's id
   * can be.
   */
  static boolean isChosenId(Descriptors.FieldDescriptor field) {
    return field
        .getContainingType()
        .getName()
        .equalsIgnoreCase("Create" + field.getJsonName().replaceFirst("Id$", "Request"));
  }
}

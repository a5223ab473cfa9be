package dev.boardwire.server.engine.log;

import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.WireFormat;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A serialised message with the long fields of its resources cut out, so that each is stored once
 * however many changes hold it. The SQL function {@code with_parts} gives the same bytes back.
 *
 * @param rest what is left of the message
 */
record SplitMessage(ByteString rest, List<Part> parts) {
  /** A shorter field costs less to repeat than to look up. */
  private static final int MIN_PART_BYTES = Limits.KIBIBYTE;

  /**
   * A field's bytes, and how many bytes of the rest come before them. The id is a hash of them and
   * of their resource's id.
   */
  record Part(String id, int offset, ByteString bytes) {}

  /** Splits a message of a type, and cuts out only the parts whose ids are accepted. */
  static SplitMessage of(Descriptor type, ByteString whole, Predicate<String> isShared) {
    if (whole.size() < MIN_PART_BYTES) {
      return new SplitMessage(whole, List.of());
    }
    Splitter splitter = new Splitter(whole, isShared);
    try {
      splitter.walk(type, 0, whole.size());
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return new SplitMessage(
        splitter.rest.concat(whole.substring(splitter.copiedTo)), splitter.parts);
  }

  /** Returns the parts' ids as an SQL array, or null if there is none. */
  @Nullable String idArray() {
    return arrayOf(Part::id);
  }

  /** Returns the parts' offsets as an SQL array, or null if there is none. */
  @Nullable String offsetArray() {
    return arrayOf(part -> Integer.toString(part.offset()));
  }

  private @Nullable String arrayOf(Function<Part, String> element) {
    return parts.isEmpty()
        ? null
        : parts.stream().map(element).collect(Collectors.joining(",", "{", "}"));
  }

  private static final class Splitter {
    private final ByteString whole;
    private final Predicate<String> isShared;
    private final List<Part> parts = new ArrayList<>();
    private ByteString rest = ByteString.EMPTY;
    private int copiedTo;

    Splitter(ByteString whole, Predicate<String> isShared) {
      this.whole = whole;
      this.isShared = isShared;
    }

    /**
     * Goes down to the resources within a message. In those, all the items of a list or a map are
     * one part.
     */
    void walk(Descriptor type, int start, int end) throws IOException {
      boolean isResource = Events.isResource(type);
      CodedInputStream input = whole.substring(start, end).newCodedInput();
      int fieldStart = start;
      int fieldTag = 0;
      ByteString owner = ByteString.EMPTY;
      while (!input.isAtEnd()) {
        int tagStart = start + input.getTotalBytesRead();
        int tag = input.readTag();
        if (isResource && tag != fieldTag) {
          cut(owner, fieldStart, tagStart);
          // A resource's first field is its id.
          owner = owner.isEmpty() ? whole.substring(fieldStart, tagStart) : owner;
          fieldStart = tagStart;
          fieldTag = tag;
        }
        FieldDescriptor field = type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
        if (isResource || field == null || field.getType() != FieldDescriptor.Type.MESSAGE) {
          input.skipField(tag);
          continue;
        }
        int length = input.readRawVarint32();
        int innerStart = start + input.getTotalBytesRead();
        if (length >= MIN_PART_BYTES) {
          walk(field.getMessageType(), innerStart, innerStart + length);
        }
        input.skipRawBytes(length);
      }
      if (isResource) {
        cut(owner, fieldStart, end);
      }
    }

    private void cut(ByteString owner, int start, int end) {
      if (end - start < MIN_PART_BYTES) {
        return;
      }
      ByteString bytes = whole.substring(start, end);
      String id =
          Ids.read(
              ByteBuffer.wrap(
                  Hashing.sha256()
                      .newHasher()
                      .putBytes(owner.asReadOnlyByteBuffer())
                      .putBytes(bytes.asReadOnlyByteBuffer())
                      .hash()
                      .asBytes()));
      if (isShared.test(id)) {
        rest = rest.concat(whole.substring(copiedTo, start));
        copiedTo = end;
        parts.add(new Part(id, rest.size(), bytes));
      }
    }
  }
}

package dev.boardwire.server.workflows.gates;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Specialism;
import java.util.Map;
import java.util.TreeMap;

/** A hash of a sequence of texts and values, in which no two sequences run together. */
final class ContentDigest {
  private final Hasher hasher = Hashing.sha256().newHasher();

  void add(String text) {
    hasher.putInt(text.length()).putUnencodedChars(text);
  }

  void add(Specialism specialism) {
    add(Hashing.sha256().hashBytes(specialism.toByteArray()).toString());
  }

  /** Values count as they read, so a field can change its type and leave the digest as it is. */
  void add(Map<String, FieldValue> values) {
    new TreeMap<>(values)
        .forEach(
            (key, value) -> {
              add(key);
              add(FieldValues.toText(value));
            });
  }

  String finish() {
    return hasher.hash().toString().substring(0, 32);
  }
}

package dev.boardwire.server.transfer.io;

import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.v1.ExportBoardResponse;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** Sends a file's text in chunks that each end between characters. */
public final class ExportStream {
  private static final int CHUNK_CHARACTERS = 128 * Limits.KIBIBYTE;

  private final PacedStream<ExportBoardResponse> stream;
  private final long revision;
  private final Set<String> warnings = new LinkedHashSet<>();
  private long sentBytes;
  private final StringBuilder chunk = new StringBuilder();

  public ExportStream(PacedStream<ExportBoardResponse> stream, long revision) {
    this.stream = stream;
    this.revision = revision;
  }

  public void write(String text) {
    // In parts, since one row as JSON can be more than a response holds.
    for (int start = 0; start < text.length(); start += CHUNK_CHARACTERS) {
      chunk.append(text, start, Math.min(text.length(), start + CHUNK_CHARACTERS));
      if (chunk.length() >= CHUNK_CHARACTERS
          && !Character.isHighSurrogate(chunk.charAt(chunk.length() - 1))) {
        stream.send(nextResponse().build());
      }
    }
  }

  /** Writes a member of a JSON object, with each element on a line of its own. */
  public void writeMember(String name, String brackets, Consumer<Consumer<String>> elements) {
    write(",\n\"" + name + "\": " + brackets.charAt(0));
    AtomicBoolean hasAny = new AtomicBoolean();
    elements.accept(
        element -> {
          write(hasAny.getAndSet(true) ? ",\n  " : "\n  ");
          write(element);
        });
    write((hasAny.get() ? "\n" : "") + brackets.charAt(1));
  }

  public void warn(String warning) {
    warnings.add(warning);
  }

  public void finish() {
    ExportBoardResponse.Builder last = nextResponse();
    if (sentBytes > Limits.IMPORT_BYTES) {
      warn(
          "The file has over the 256 MiB that an import takes. The option without_files (--without-files) may make one that fits.");
    }
    stream.send(last.addAllWarnings(warnings).build());
  }

  private ExportBoardResponse.Builder nextResponse() {
    ByteString bytes = ByteString.copyFromUtf8(chunk.toString());
    chunk.setLength(0);
    sentBytes += bytes.size();
    return ExportBoardResponse.newBuilder().setChunk(bytes).setRevision(revision);
  }
}

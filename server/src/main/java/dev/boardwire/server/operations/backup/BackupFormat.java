package dev.boardwire.server.operations.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.common.hash.HashingOutputStream;
import com.google.common.io.ByteSource;
import com.google.common.io.MoreFiles;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.storage.v1.BackupPart;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.Deflater;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/**
 * The form of a backup: a first line that names the format, then gzip of length-delimited {@link
 * BackupPart}s, then the SHA-256 of all that.
 */
final class BackupFormat {
  /** The largest size of a part, so that a backup of any size is read in little memory. */
  static final int PART_BYTES = 256 * Limits.KIBIBYTE;

  private static final int FORMAT = 1;
  private static final String START = "Boardwire backup, format ";
  private static final Pattern FIRST_LINE = Pattern.compile(START + "([0-9]{1,6})\n");
  private static final int DIGEST_BYTES = 32;

  private BackupFormat() {}

  /** Writes a file. It is whole only once it has been finished. */
  static final class BackupSink {
    private final OutputStream target;
    private final HashingOutputStream hashed;
    private final GZIPOutputStream packed;

    BackupSink(OutputStream target) throws IOException {
      this.target = target;
      hashed = new HashingOutputStream(Hashing.sha256(), target);
      hashed.write((START + FORMAT + "\n").getBytes(UTF_8));
      packed =
          new GZIPOutputStream(hashed, 64 * Limits.KIBIBYTE) {
            {
              // The snapshot is held meanwhile, so speed counts for more than size.
              def.setLevel(Deflater.BEST_SPEED);
            }
          };
    }

    void write(BackupPart.Builder part) throws IOException {
      part.build().writeDelimitedTo(packed);
    }

    void finish() throws IOException {
      packed.finish();
      target.write(hashed.hash().asBytes());
      target.flush();
    }
  }

  /** Checks the whole file, and returns the stream of its parts. */
  static InputStream open(Path file) throws IOException {
    ByteSource bytes = MoreFiles.asByteSource(file);
    Matcher first = FIRST_LINE.matcher(new String(bytes.slice(0, 64).read(), UTF_8));
    if (!first.lookingAt()) {
      throw new StartupException(file + " is not a Boardwire backup.");
    }
    if (Integer.parseInt(first.group(1)) != FORMAT) {
      throw new StartupException(
          "%s has format %s, and this version reads format %d. Restore it with the version that made it."
              .formatted(file, first.group(1), FORMAT));
    }
    long length = Math.max(0, bytes.size() - DIGEST_BYTES);
    if (!Arrays.equals(
        bytes.slice(0, length).hash(Hashing.sha256()).asBytes(),
        bytes.slice(length, DIGEST_BYTES).read())) {
      throw new StartupException(
          file + " is damaged or cut short: its checksum is wrong. Nothing was written.");
    }
    return new BufferedInputStream(
        new GZIPInputStream(
            bytes.slice(first.end(), length - first.end()).openStream(), 64 * Limits.KIBIBYTE));
  }
}

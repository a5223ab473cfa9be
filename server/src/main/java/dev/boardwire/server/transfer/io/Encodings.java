package dev.boardwire.server.transfer.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.mozilla.universalchardet.UniversalDetector;

/** Finds out how a text file is encoded, and makes sure that all of it is. */
public final class Encodings {
  private static final Charset WESTERN = Charset.forName("windows-1252");
  private static final int SAMPLE_BYTES = 64 * Limits.KIBIBYTE;

  /**
   * The place where a file stops being in an encoding, and how many characters beyond ASCII it had
   * until then.
   */
  private record Fault(long line, long position, long foreignCharacters) {}

  private Encodings() {}

  public static Charset of(Path file, byte[] start, String given, Consumer<String> warnings)
      throws IOException {
    Optional<Charset> known = given.isEmpty() ? markedIn(start) : Optional.of(named(given));
    Charset charset = known.orElse(UTF_8);
    if (!charset.name().matches("UTF-(16|32).*") && isBinary(start)) {
      throw Refusal.badFile("This is neither a CSV file nor an xlsx workbook");
    }
    Optional<Fault> fault = faultIn(file, charset);
    // Other encodings seldom make valid UTF-8 by chance, so a file that has some is damaged.
    if (known.isEmpty() && fault.filter(first -> first.foreignCharacters() < 4).isPresent()) {
      charset = guess(file, fault.get().position());
      warnings.accept(
          "The file is not UTF-8, and was read as %s. If letters look wrong, give the option encoding (--encoding)."
              .formatted(charset.name()));
      fault = faultIn(file, charset);
    }
    if (fault.isPresent()) {
      throw Refusal.badFile(
          "Line %d is not %s text. Save the file as UTF-8, or give the option encoding (--encoding)"
              .formatted(fault.get().line(), charset.name()));
    }
    return charset;
  }

  private static Charset named(String name) {
    try {
      return Charset.forName(name.strip());
    } catch (IllegalArgumentException unknown) {
      throw Refusal.invalid(
          "options.encoding",
          Texts.quote(name) + " is not an encoding such as UTF-8 or windows-1250");
    }
  }

  /**
   * Returns the encoding that a byte order mark names. Without one, UTF-16 shows in the zeros
   * beside its delimiters and digits.
   */
  private static Optional<Charset> markedIn(byte[] start) {
    String magic = HexFormat.of().formatHex(start, 0, Math.min(4, start.length));
    if (magic.equals("fffe0000") || magic.equals("0000feff")) {
      return Optional.of(Charset.forName("UTF-32"));
    }
    if (magic.startsWith("fffe") || magic.startsWith("feff")) {
      return Optional.of(StandardCharsets.UTF_16);
    }
    if (magic.startsWith("efbbbf")) {
      return Optional.of(UTF_8);
    }
    int[] zeros = new int[2];
    for (int index = 0; index < start.length; index++) {
      zeros[index % 2] += start[index] == 0 ? 1 : 0;
    }
    if (Math.abs(zeros[0] - zeros[1]) <= Math.max(1, start.length / 8)) {
      return Optional.empty();
    }
    return Optional.of(zeros[0] > zeros[1] ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE);
  }

  private static boolean isBinary(byte[] start) {
    long controls =
        IntStream.range(0, start.length)
            .filter(
                index ->
                    start[index] > 0 && start[index] < ' ' && !Character.isWhitespace(start[index]))
            .count();
    return controls > 2 + start.length / 50
        || new String(start, StandardCharsets.ISO_8859_1).startsWith("%PDF-");
  }

  private static Optional<Fault> faultIn(Path file, Charset charset) throws IOException {
    CharsetDecoder decoder = charset.newDecoder();
    ByteBuffer bytes = ByteBuffer.allocate(SAMPLE_BYTES);
    CharBuffer text = CharBuffer.allocate(2 * SAMPLE_BYTES);
    long line = 1;
    long foreign = 0;
    try (FileChannel channel = FileChannel.open(file)) {
      for (boolean isLast = false; !isLast; bytes.compact()) {
        isLast = channel.read(bytes) < 0;
        CoderResult result = decoder.decode(bytes.flip(), text.clear(), isLast);
        char[] characters = text.array();
        for (int index = 0; index < text.position(); index++) {
          line += characters[index] == '\n' ? 1 : 0;
          foreign += characters[index] > 127 ? 1 : 0;
        }
        if (result.isError()) {
          return Optional.of(new Fault(line, channel.position() - bytes.remaining(), foreign));
        }
      }
    }
    return Optional.empty();
  }

  /**
   * The detector needs more text than a few accents give it, and those mostly stand alone among
   * plain letters.
   */
  private static Charset guess(Path file, long position) throws IOException {
    byte[] sample;
    try (InputStream input = Files.newInputStream(file)) {
      input.skipNBytes(position < SAMPLE_BYTES / 2 ? 0 : position);
      sample = input.readNBytes(SAMPLE_BYTES);
    }
    long high = IntStream.range(0, sample.length).filter(index -> sample[index] < 0).count();
    long inRuns =
        IntStream.range(1, sample.length)
            .filter(index -> sample[index] < 0 && sample[index - 1] < 0)
            .count();
    UniversalDetector detector = new UniversalDetector();
    detector.handleData(sample);
    detector.dataEnd();
    String name = detector.getDetectedCharset();
    if (name == null || inRuns * 3 < high || !Charset.isSupported(name)) {
      return WESTERN;
    }
    // What Windows saves is a superset of the first two, and in a short text is taken for the
    // third.
    return Charset.forName(
        Map.of("EUC-KR", "x-windows-949", "SHIFT_JIS", "windows-31j", "MACCYRILLIC", "windows-1251")
            .getOrDefault(name, name));
  }
}

package dev.boardwire.server.content.files;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.collect.Streams;
import com.google.protobuf.ByteString;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.FairExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.http.HttpDownload;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Attachment;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import javax.imageio.ImageIO;
import javax.imageio.ImageReadParam;
import javax.imageio.ImageReader;
import javax.imageio.event.IIOReadProgressListener;
import javax.imageio.stream.FileImageInputStream;
import javax.imageio.stream.ImageInputStream;
import net.coobird.thumbnailator.util.exif.ExifFilterUtils;
import net.coobird.thumbnailator.util.exif.ExifUtils;

/**
 * Makes small copies of pictures, one at a time and within bounds on pixels, memory and time, and
 * keeps the latest.
 */
public final class Thumbnails implements AutoCloseable {
  private static final int SIDE = 400;
  private static final int MAX_SIDE = 20_000;
  private static final int MAX_PIXELS = 50_000_000;
  private static final int MAX_BYTES = 32 * Limits.MEBIBYTE;
  private static final Duration MAX_TIME = Duration.ofSeconds(10);
  private static final Set<String> TYPES = Set.of("image/png", "image/jpeg", "image/gif");

  /** A small picture. */
  public record Thumbnail(String mediaType, ByteString content) {}

  private final ReadExecutor reader;
  private final Path folder;
  private final WorkerPool worker = new WorkerPool("thumbnails", 1);
  private final FairExecutor executor = new FairExecutor("thumbnails", worker, 1, 1024);
  private final Cache<String, Thumbnail> made =
      Caffeine.newBuilder()
          .maximumWeight(16 * Limits.MEBIBYTE)
          .<String, Thumbnail>weigher((key, thumbnail) -> thumbnail.content().size())
          .executor(Runnable::run)
          .build();

  /** A file is copied to the folder while it is read. */
  public Thumbnails(ReadExecutor reader, Path folder) {
    this.reader = reader;
    this.folder = folder;
  }

  /** Tells whether a file may have one, by its name, type and size. */
  public static boolean mayHave(Attachment file) {
    return file.getSizeBytes() <= MAX_BYTES
        && HttpDownload.pictureTypeOf(file.getName(), file.getMediaType())
            .filter(TYPES::contains)
            .isPresent();
  }

  /** Returns that of a file which the caller has been found to have access to. */
  public CompletableFuture<Thumbnail> of(Caller caller, Attachment file) {
    String key = caller.workspaceId() + file.getSha256();
    Thumbnail known = made.getIfPresent(key);
    return known != null
        ? CompletableFuture.completedFuture(known)
        : CompletableFuture.supplyAsync(
            () -> made.get(key, absent -> make(caller, file)), executor.of(caller.memberId()));
  }

  private Thumbnail make(Caller caller, Attachment file) {
    try {
      Path copy = Files.createTempFile(folder, "picture", null);
      try (RandomAccessFile content = new RandomAccessFile(copy.toFile(), "rw")) {
        while (content.length() < file.getSizeBytes()) {
          long offset = content.length();
          content.write(
              reader
                  .run(
                      Caller.system(caller.workspaceId()),
                      context -> FileStore.readFrom(context, file.getSha256(), offset))
                  .toByteArray());
        }
        content.seek(0);
        return shrink(new FileImageInputStream(content));
      } finally {
        Files.delete(copy);
      }
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  private static Thumbnail shrink(ImageInputStream content) {
    ImageReader decoder =
        Streams.stream(ImageIO.getImageReaders(content))
            .filter(
                each ->
                    List.of(each.getOriginatingProvider().getMIMETypes()).stream()
                        .anyMatch(TYPES::contains))
            .findFirst()
            .orElseThrow(() -> Refusal.badFile("The file is not a PNG, JPEG or GIF picture"));
    try {
      boolean isJpeg = decoder.getFormatName().equalsIgnoreCase("jpeg");
      // Only a JPEG's metadata is of use, and a PNG's can unpack to any size.
      decoder.setInput(content, false, !isJpeg);
      BufferedImage sampled = sample(decoder);
      var small =
          net.coobird.thumbnailator.Thumbnails.of(sampled)
              .scale(Math.min(1, (double) SIDE / Math.max(sampled.getWidth(), sampled.getHeight())))
              .outputFormat(isJpeg ? "jpeg" : "png");
      if (isJpeg) {
        Optional.ofNullable(ExifUtils.getExifOrientation(decoder, 0))
            .map(ExifFilterUtils::getFilterForOrientation)
            .ifPresent(small::addFilter);
      }
      ByteString.Output output = ByteString.newOutput();
      small.toOutputStream(output);
      return new Thumbnail(isJpeg ? "image/jpeg" : "image/png", output.toByteString());
    } catch (IOException | RuntimeException damaged) {
      // The decoders fail on damage in many ways, none of which is the server's fault.
      throw damaged instanceof Refusal refusal
          ? refusal
          : Refusal.badFile("The picture is damaged, or of a kind that has no thumbnail");
    } finally {
      decoder.dispose();
    }
  }

  /**
   * Decodes only every so many pixels, so that the result takes a few megabytes whatever the
   * picture's size.
   */
  private static BufferedImage sample(ImageReader decoder) throws IOException {
    int width = decoder.getWidth(0);
    int height = decoder.getHeight(0);
    if (Math.max(width, height) > MAX_SIDE || (long) width * height > MAX_PIXELS) {
      throw Refusal.overLimit(
          "A picture has a thumbnail only up to %,d pixels, and %,d a side"
              .formatted(MAX_PIXELS, MAX_SIDE));
    }
    ImageReadParam sampling = decoder.getDefaultReadParam();
    int step = Math.max(1, Math.max(width, height) / (2 * SIDE));
    sampling.setSourceSubsampling(step, step, 0, 0);
    CompletableFuture<Boolean> isLate =
        new CompletableFuture<Boolean>()
            .completeOnTimeout(true, MAX_TIME.toMillis(), TimeUnit.MILLISECONDS);
    decoder.addIIOReadProgressListener(new DecodingLimit(isLate));
    try {
      BufferedImage sampled = decoder.read(0, sampling);
      if (isLate.isDone()) {
        throw Refusal.overLimit("The picture takes too long to decode");
      }
      return sampled;
    } finally {
      isLate.complete(false);
    }
  }

  /** A JPEG's decoder can be stopped only from its own thread. */
  private record DecodingLimit(CompletableFuture<Boolean> isLate)
      implements IIOReadProgressListener {
    @Override
    public void imageProgress(ImageReader decoder, float percentage) {
      if (isLate.isDone()) {
        decoder.abort();
      }
    }

    @Override
    public void sequenceStarted(ImageReader decoder, int first) {}

    @Override
    public void sequenceComplete(ImageReader decoder) {}

    @Override
    public void imageStarted(ImageReader decoder, int index) {}

    @Override
    public void imageComplete(ImageReader decoder) {}

    @Override
    public void thumbnailStarted(ImageReader decoder, int index, int thumbnail) {}

    @Override
    public void thumbnailProgress(ImageReader decoder, float percentage) {}

    @Override
    public void thumbnailComplete(ImageReader decoder) {}

    @Override
    public void readAborted(ImageReader decoder) {}
  }

  @Override
  public void close() {
    worker.close();
  }
}

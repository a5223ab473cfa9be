package dev.boardwire.server.platform.http;

import com.google.common.net.PercentEscaper;
import com.google.protobuf.ByteString;
import com.linecorp.armeria.common.HttpData;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.HttpResponseWriter;
import com.linecorp.armeria.common.HttpStatus;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.common.util.TimeoutMode;
import com.linecorp.armeria.server.ServiceRequestContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import java.net.URLConnection;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongFunction;

/**
 * A user's file on its way to a browser. It is never run as a page: a picture is shown, and
 * anything else is saved.
 *
 * @param readFrom reads the next part from an offset. It is called only as fast as the client takes
 *     the parts, and its failure breaks the download off
 */
public record HttpDownload(
    String name,
    String mediaType,
    long sizeBytes,
    LongFunction<CompletableFuture<ByteString>> readFrom) {
  /** The most that a download has in memory at a time. */
  static final int BUFFERED_BYTES = 512 * Limits.KIBIBYTE;

  private static final Duration MAX_STALL = Duration.ofMinutes(1);

  /** The types that cannot hold a script. SVG can. */
  private static final Set<String> PICTURE_TYPES =
      Set.of("image/png", "image/jpeg", "image/gif", "image/webp", "image/avif");

  private static final PercentEscaper NAME_ESCAPER = new PercentEscaper("-._", false);

  /** Returns the media type under which a browser may show a file, if there is one. */
  public static Optional<String> pictureTypeOf(String name, String mediaType) {
    return Optional.ofNullable(
            mediaType.isEmpty() ? URLConnection.guessContentTypeFromName(name) : mediaType)
        .map(type -> type.toLowerCase(Locale.ROOT))
        .filter(PICTURE_TYPES::contains);
  }

  HttpReply toReply(ServiceRequestContext context) {
    Optional<String> pictureType = pictureTypeOf(name, mediaType);
    HttpResponseWriter response = HttpResponse.streaming();
    response.write(
        ResponseHeaders.builder(HttpStatus.OK)
            .set("content-type", pictureType.orElse("application/octet-stream"))
            .contentLength(sizeBytes)
            .set(
                "content-disposition",
                (pictureType.isPresent() ? "inline" : "attachment")
                    + "; filename*=UTF-8''"
                    + NAME_ESCAPER.escape(Texts.line(name, 255)))
            .set(
                "content-security-policy", "default-src 'none'; style-src 'unsafe-inline'; sandbox")
            .set("referrer-policy", "no-referrer")
            .set("x-robots-tag", "noindex")
            .build());
    sendFrom(context.method() == HttpMethod.HEAD ? sizeBytes : 0, context, response);
    return new HttpReply(HttpStatus.OK, response);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The response carries the outcome.
  private void sendFrom(long offset, ServiceRequestContext context, HttpResponseWriter response) {
    if (offset >= sizeBytes) {
      response.close();
      return;
    }
    context.setRequestTimeout(TimeoutMode.SET_FROM_NOW, MAX_STALL);
    response
        .whenConsumed()
        .thenCompose(consumed -> readFrom.apply(offset))
        .whenCompleteAsync(
            (part, failure) -> {
              if (failure != null) {
                response.close(failure);
              } else if (response.tryWrite(HttpData.wrap(part.toByteArray()))) {
                sendFrom(offset + part.size(), context, response);
              }
            },
            context.eventLoop());
  }
}

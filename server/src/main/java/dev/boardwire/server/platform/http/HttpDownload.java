package dev.boardwire.server.platform.http;

import com.google.common.net.PercentEscaper;
import com.google.protobuf.ByteString;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpData;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.HttpResponseWriter;
import com.linecorp.armeria.common.HttpStatus;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.common.ResponseHeadersBuilder;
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
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A user's file on its way to a browser, whole or in part. It is never run as a page: a picture, a
 * film or a recording is shown, and anything else is saved.
 *
 * @param version differs whenever its content does, as a hash does
 * @param readFrom reads the next part from an offset. It is called only as fast as the client takes
 *     the parts, and its failure breaks the download off
 */
public record HttpDownload(
    String name,
    String mediaType,
    long sizeBytes,
    String version,
    LongFunction<CompletableFuture<ByteString>> readFrom) {
  /** The most that a download has in memory at a time. */
  static final int BUFFERED_BYTES = 512 * Limits.KIBIBYTE;

  private static final Duration MAX_STALL = Duration.ofMinutes(1);

  /** The types that cannot hold a script. SVG can. */
  private static final Set<String> PICTURE_TYPES =
      Set.of("image/png", "image/jpeg", "image/gif", "image/webp", "image/avif");

  private static final Set<String> PLAYED_TYPES =
      Set.of(
          "video/mp4",
          "video/webm",
          "video/ogg",
          "video/quicktime",
          "audio/mpeg",
          "audio/mp4",
          "audio/x-m4a",
          "audio/ogg",
          "audio/wav",
          "audio/x-wav",
          "audio/webm",
          "audio/flac",
          "audio/aac");

  /** A request for several ranges gets the whole file, as HTTP allows. */
  private static final Pattern RANGE =
      Pattern.compile("(?i)bytes=(?:([0-9]{1,18})-([0-9]{0,18})|-([0-9]{1,18}))");

  private static final PercentEscaper NAME_ESCAPER = new PercentEscaper("-._", false);

  /** The bytes from a start up to an end, which is not among them. */
  private record ByteRange(long start, long end) {}

  /** Returns the media type under which a browser may show a file as a picture, if there is one. */
  public static Optional<String> pictureTypeOf(String name, String mediaType) {
    return typeOf(name, mediaType).filter(PICTURE_TYPES::contains);
  }

  private static Optional<String> typeOf(String name, String mediaType) {
    return Optional.ofNullable(
            mediaType.isEmpty() ? URLConnection.guessContentTypeFromName(name) : mediaType)
        .map(type -> type.replaceFirst("(?s)\\s*;.*", "").toLowerCase(Locale.ROOT));
  }

  HttpReply toReply(HttpExchange exchange) {
    String tag = '"' + version + '"';
    // A browser may keep it, but must ask each time, so that lost access counts at once.
    ResponseHeadersBuilder headers =
        ResponseHeaders.builder(HttpStatus.OK)
            .set("etag", tag)
            .set("cache-control", "private, no-cache")
            .set("accept-ranges", "bytes")
            .set(
                "content-security-policy", "default-src 'none'; style-src 'unsafe-inline'; sandbox")
            .set("cross-origin-resource-policy", "cross-origin")
            .set("referrer-policy", "no-referrer")
            .set("x-robots-tag", "noindex");
    if (exchange.header("if-none-match").contains(tag)
        || exchange.header("if-none-match").equals("*")) {
      return HttpReply.of(
          AggregatedHttpResponse.of(headers.status(HttpStatus.NOT_MODIFIED).build()));
    }
    Optional<ByteRange> asked =
        Optional.of(exchange.header("range"))
            .filter(any -> Set.of("", tag).contains(exchange.header("if-range")))
            .flatMap(this::rangeOf);
    ByteRange range = asked.orElse(new ByteRange(0, sizeBytes));
    if (asked.isPresent() && range.start() >= range.end()) {
      return HttpReply.of(
          AggregatedHttpResponse.of(
              headers
                  .status(HttpStatus.REQUESTED_RANGE_NOT_SATISFIABLE)
                  .set("content-range", "bytes */" + sizeBytes)
                  .build()));
    }
    asked.ifPresent(
        any ->
            headers
                .status(HttpStatus.PARTIAL_CONTENT)
                .set(
                    "content-range",
                    "bytes " + range.start() + "-" + (range.end() - 1) + "/" + sizeBytes));
    Optional<String> shownType =
        typeOf(name, mediaType)
            .filter(type -> PICTURE_TYPES.contains(type) || PLAYED_TYPES.contains(type));
    HttpResponseWriter response = HttpResponse.streaming();
    response.write(
        headers
            .set("content-type", shownType.orElse("application/octet-stream"))
            .contentLength(range.end() - range.start())
            .set(
                "content-disposition",
                (shownType.isPresent() ? "inline" : "attachment")
                    + "; filename*=UTF-8''"
                    + NAME_ESCAPER.escape(Texts.line(name, 255)))
            .build());
    send(
        exchange.context().method() == HttpMethod.HEAD ? range.end() : range.start(),
        range.end(),
        exchange.context(),
        response);
    return new HttpReply(headers.status(), response);
  }

  private Optional<ByteRange> rangeOf(String header) {
    Matcher parts = RANGE.matcher(header);
    if (!parts.matches()) {
      return Optional.empty();
    }
    if (parts.group(3) != null) {
      return Optional.of(
          new ByteRange(Math.max(0, sizeBytes - Long.parseLong(parts.group(3))), sizeBytes));
    }
    return Optional.of(
        new ByteRange(
            Long.parseLong(parts.group(1)),
            parts.group(2).isEmpty()
                ? sizeBytes
                : Math.min(sizeBytes, Long.parseLong(parts.group(2)) + 1)));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The response carries the outcome.
  private void send(
      long offset, long end, ServiceRequestContext context, HttpResponseWriter response) {
    if (offset >= end) {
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
              } else if (response.tryWrite(
                  HttpData.wrap(
                      part.substring(0, (int) Math.min(part.size(), end - offset))
                          .toByteArray()))) {
                send(offset + part.size(), end, context, response);
              }
            },
            context.eventLoop());
  }
}

package dev.boardwire.server.platform.telemetry;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Ids;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.StatusCode;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/**
 * What is known of one call, on either port. It ends as a measure, a line of the log and a span.
 */
public final class CallRecord {
  private static final Logger log = LoggerFactory.getLogger("dev.boardwire.calls");
  private static final Pattern PLAIN_ID = Pattern.compile("[!-~]{1,128}");
  private static final Pattern SERVERS_FAULT = Pattern.compile("INTERNAL|UNKNOWN|UNAVAILABLE|5..");

  private final Telemetry telemetry;
  private final String method;
  private final boolean isStream;
  private final UnaryOperator<String> headers;
  private final Optional<Span> span;
  private final long startNanos = System.nanoTime();
  private final AtomicBoolean hasEnded = new AtomicBoolean();
  private volatile String requestId = "";
  private volatile String workspaceId = "";
  private volatile String memberId = "";

  CallRecord(
      Telemetry telemetry,
      String method,
      boolean isStream,
      UnaryOperator<String> headers,
      Optional<Span> span) {
    this.telemetry = telemetry;
    this.method = method;
    this.isStream = isStream;
    this.headers = headers;
    this.span = span;
  }

  public void setCaller(String workspaceId, String memberId) {
    this.workspaceId = workspaceId;
    this.memberId = memberId;
  }

  /** Takes a write's own id, which is also in the feed. The first that is set stays. */
  public void setRequestId(String given) {
    if (requestId.isEmpty()) {
      requestId = given;
    }
  }

  /** Runs work whose lines in the log are to name this call. */
  @CanIgnoreReturnValue
  public <T> T naming(Supplier<T> work) {
    Map<String, String> fields = fields();
    fields.forEach(MDC::put);
    try {
      return work.get();
    } finally {
      fields.keySet().forEach(MDC::remove);
    }
  }

  private Map<String, String> fields() {
    // What a caller has chosen gets into the log only if it cannot forge a line there.
    requestId =
        Stream.of(requestId, headers.apply("x-request-id"))
            .filter(PLAIN_ID.asMatchPredicate())
            .findFirst()
            .orElseGet(Ids::next);
    Map<String, String> fields = new LinkedHashMap<>();
    fields.put("method", method);
    fields.put("request_id", requestId);
    if (!memberId.isEmpty()) {
      fields.put("workspace_id", workspaceId);
      fields.put("member_id", memberId);
    }
    span.ifPresent(traced -> fields.put("trace_id", traced.getSpanContext().getTraceId()));
    return fields;
  }

  /** The status is the name of a gRPC code, or an HTTP status. Only the first end counts. */
  public void end(String status) {
    if (hasEnded.getAndSet(true)) {
      return;
    }
    long nanos = System.nanoTime() - startNanos;
    telemetry.count(method, isStream, status, nanos);
    if (telemetry.logsCalls()) {
      naming(
          () -> {
            log.atInfo()
                .addKeyValue("status", status)
                .addKeyValue("micros", nanos / 1000)
                .log("call");
            return status;
          });
    }
    span.ifPresent(traced -> end(traced, status));
  }

  private void end(Span traced, String status) {
    if (traced.isRecording()) {
      fields().forEach((name, value) -> traced.setAttribute("boardwire." + name, value));
      traced.setAttribute("boardwire.status", status);
      traced.setStatus(
          SERVERS_FAULT.matcher(status).matches() ? StatusCode.ERROR : StatusCode.UNSET);
    }
    traced.end();
  }
}

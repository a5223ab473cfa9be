package dev.boardwire.client;

import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_REPLY;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REGISTRATION_CLOSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REQUEST_ID_REUSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_SETTLED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_TOKEN_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_CREDENTIALS;

import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.BadRequest;
import com.google.rpc.ErrorInfo;
import com.google.rpc.RetryInfo;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.MessageRefusal;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.protobuf.StatusProto;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * A call that failed. {@link #reason} says why, and the reasons that programs most often handle
 * have a subclass each.
 */
public class BoardwireException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private record Details(
      ErrorReason reason,
      Status status,
      String message,
      Map<String, String> violations,
      Duration retryAfter,
      String remedy) {}

  private final ErrorReason reason;
  private final Status.Code code;
  private final Duration retryAfter;
  private final String remedy;
  private final transient Map<String, String> violations;

  private BoardwireException(Details details) {
    super(details.message(), details.status().getCause());
    reason = details.reason();
    code = details.status().getCode();
    violations = details.violations();
    retryAfter = details.retryAfter();
    remedy = details.remedy();
  }

  /** Returns the contract's reason for the failure, on which a program can switch. */
  public ErrorReason reason() {
    return reason;
  }

  /** Returns the gRPC status code. */
  public Status.Code code() {
    return code;
  }

  /** Returns what is wrong with each faulty field of the request, by the field's path. */
  public Map<String, String> fieldViolations() {
    return violations;
  }

  /** Returns how long the server has asked to wait, after a rate limit, and otherwise zero. */
  public Duration retryAfter() {
    return retryAfter;
  }

  /**
   * Returns a word for what would lift the refusal, or the empty string: {@code drop_values} for
   * that field of the request, or {@code topic_grant} for an admin's grant of the topic.
   */
  public String remedy() {
    return remedy;
  }

  /** Tells whether the same request may succeed later. The client has already retried it. */
  public boolean isTransient() {
    return this instanceof Unavailable;
  }

  /**
   * Does nothing: a refusal arrives on the network's thread, whose stack tells no one anything. A
   * blocking call throws it with the caller's.
   */
  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }

  BoardwireException withCurrentStack() {
    return (BoardwireException) super.fillInStackTrace();
  }

  /** A value in the request is never right, or is past a limit. */
  public static final class InvalidRequest extends BoardwireException {
    private static final long serialVersionUID = 1;

    private InvalidRequest(Details details) {
      super(details);
    }
  }

  /** The token or the password does not work. */
  public static final class Unauthenticated extends BoardwireException {
    private static final long serialVersionUID = 1;

    private Unauthenticated(Details details) {
      super(details);
    }
  }

  /** The caller may not do this. */
  public static final class PermissionDenied extends BoardwireException {
    private static final long serialVersionUID = 1;

    private PermissionDenied(Details details) {
      super(details);
    }
  }

  /** The thing does not exist, is in the trash, or is hidden from the caller. */
  public static final class NotFound extends BoardwireException {
    private static final long serialVersionUID = 1;

    private NotFound(Details details) {
      super(details);
    }
  }

  /** The thing has changed since the version that the request expected. */
  public static final class StaleVersion extends BoardwireException {
    private static final long serialVersionUID = 1;

    private StaleVersion(Details details) {
      super(details);
    }
  }

  /** The lane is at its enforced WIP limit. */
  public static final class LaneFull extends BoardwireException {
    private static final long serialVersionUID = 1;

    private LaneFull(Details details) {
      super(details);
    }
  }

  /** The lane is protected: only a gate can put a card there, or an admin who gives a reason. */
  public static final class LaneProtected extends BoardwireException {
    private static final long serialVersionUID = 1;

    private LaneProtected(Details details) {
      super(details);
    }
  }

  /** The reply does not fit the question's format. It has used up a try. */
  public static final class InvalidReply extends BoardwireException {
    private static final long serialVersionUID = 1;

    private InvalidReply(Details details) {
      super(details);
    }
  }

  /** The session has its outcome already, which the message names. */
  public static final class SessionSettled extends BoardwireException {
    private static final long serialVersionUID = 1;

    private SessionSettled(Details details) {
      super(details);
    }
  }

  /** A claim has expired or ended, so the card may be another worker's. */
  public static final class ClaimLapsed extends BoardwireException {
    private static final long serialVersionUID = 1;

    private ClaimLapsed(Details details) {
      super(details);
    }
  }

  /** The feed cannot resume from that revision. */
  public static final class HistoryExpired extends BoardwireException {
    private static final long serialVersionUID = 1;

    private HistoryExpired(Details details) {
      super(details);
    }
  }

  /**
   * The server stayed out of reach or overloaded, or a rate limit lasted longer than the call could
   * wait. A write may or may not have been applied: send it again with the same request id to find
   * out.
   */
  public static final class Unavailable extends BoardwireException {
    private static final long serialVersionUID = 1;

    private volatile @Nullable String uncertainRequestId;

    private Unavailable(Details details) {
      super(details);
    }

    /** Returns the request id, if this was a write that may have reached a server. */
    public Optional<String> uncertainRequestId() {
      return Optional.ofNullable(uncertainRequestId);
    }

    void setUncertainRequestId(String requestId) {
      uncertainRequestId = requestId;
    }
  }

  static BoardwireException of(Status status, Metadata trailers, ServerAddress server) {
    ErrorReason reason = null;
    Duration retryAfter = Duration.ZERO;
    String remedy = "";
    Map<String, String> violations = new LinkedHashMap<>();
    try {
      for (Any detail : StatusProto.fromStatusAndTrailers(status, trailers).getDetailsList()) {
        if (detail.is(ErrorInfo.class)) {
          ErrorInfo info = detail.unpack(ErrorInfo.class);
          remedy = info.getMetadataOrDefault("remedy", "");
          var known =
              ErrorReason.getDescriptor().findValueByName("ERROR_REASON_" + info.getReason());
          reason =
              known == null ? ErrorReason.ERROR_REASON_UNSPECIFIED : ErrorReason.valueOf(known);
        } else if (detail.is(RetryInfo.class)) {
          retryAfter =
              Duration.ofSeconds(detail.unpack(RetryInfo.class).getRetryDelay().getSeconds());
        } else if (detail.is(BadRequest.class)) {
          detail
              .unpack(BadRequest.class)
              .getFieldViolationsList()
              .forEach(
                  violation -> violations.put(violation.getField(), violation.getDescription()));
        }
      }
    } catch (InvalidProtocolBufferException | IllegalArgumentException unreadable) {
      // The status alone still says enough.
    }
    return reason == null
        ? ofTransport(status, server)
        : typed(
            new Details(
                reason,
                status,
                String.valueOf(status.getDescription()),
                Collections.unmodifiableMap(violations),
                retryAfter,
                remedy));
  }

  /** A status with no reason did not come from Boardwire, but from gRPC or something in between. */
  private static BoardwireException ofTransport(Status status, ServerAddress server) {
    Throwable cause = status.getCause();
    String detail =
        cause != null && cause.getMessage() != null
            ? cause
                .getMessage()
                .replaceFirst("^\\w+\\(\\.\\.\\) failed( with error\\(-?[0-9]+\\))?: ", "")
                .replaceFirst(": \\S*/\\S+$", "")
            : String.valueOf(status.getDescription());
    return switch (status.getCode()) {
      case UNAVAILABLE, UNKNOWN, INTERNAL, CANCELLED ->
          local(
              ErrorReason.ERROR_REASON_UNAVAILABLE,
              status,
              "Cannot reach a Boardwire server at "
                  + server
                  + " ("
                  + detail.lines().findFirst().orElse("")
                  + ")");
      case DEADLINE_EXCEEDED ->
          local(
              ErrorReason.ERROR_REASON_UNAVAILABLE,
              status,
              "The server at " + server + " did not answer in time");
      default ->
          local(
              ErrorReason.ERROR_REASON_UNSPECIFIED,
              status,
              "The server at " + server + " answered " + status.getCode() + ": " + detail);
    };
  }

  private static BoardwireException typed(Details details) {
    return switch (details.reason()) {
      case ERROR_REASON_INVALID_ARGUMENT,
          ERROR_REASON_LIMIT_EXCEEDED,
          ERROR_REASON_INVALID_FILE,
          ERROR_REASON_REQUEST_ID_REUSED ->
          new InvalidRequest(details);
      case ERROR_REASON_INVALID_TOKEN, ERROR_REASON_TOKEN_EXPIRED, ERROR_REASON_WRONG_CREDENTIALS ->
          new Unauthenticated(details);
      case ERROR_REASON_PERMISSION_DENIED, ERROR_REASON_REGISTRATION_CLOSED ->
          new PermissionDenied(details);
      case ERROR_REASON_NOT_FOUND -> new NotFound(details);
      case ERROR_REASON_STALE_VERSION -> new StaleVersion(details);
      case ERROR_REASON_CLAIM_LAPSED -> new ClaimLapsed(details);
      case ERROR_REASON_LANE_FULL -> new LaneFull(details);
      case ERROR_REASON_LANE_PROTECTED -> new LaneProtected(details);
      case ERROR_REASON_INVALID_REPLY -> new InvalidReply(details);
      case ERROR_REASON_SESSION_SETTLED -> new SessionSettled(details);
      case ERROR_REASON_HISTORY_EXPIRED -> new HistoryExpired(details);
      case ERROR_REASON_UNAVAILABLE, ERROR_REASON_OVERLOADED, ERROR_REASON_RATE_LIMITED ->
          new Unavailable(details);
      default -> new BoardwireException(details);
    };
  }

  private static BoardwireException local(ErrorReason reason, Status status, String message) {
    return typed(new Details(reason, status, message, Map.of(), Duration.ZERO, ""))
        .withCurrentStack();
  }

  static BoardwireException of(MessageRefusal refusal) {
    boolean isDenied = refusal.getReason() == ErrorReason.ERROR_REASON_PERMISSION_DENIED;
    return local(
        refusal.getReason(),
        isDenied ? Status.PERMISSION_DENIED : Status.INVALID_ARGUMENT,
        refusal.getDetail());
  }

  static BoardwireException overLimit(String message) {
    return local(ErrorReason.ERROR_REASON_LIMIT_EXCEEDED, Status.INVALID_ARGUMENT, message);
  }

  static BoardwireException timedOut(String message) {
    return local(ErrorReason.ERROR_REASON_UNAVAILABLE, Status.DEADLINE_EXCEEDED, message);
  }

  static BoardwireException closed() {
    return local(
        ErrorReason.ERROR_REASON_UNSPECIFIED, Status.CANCELLED, "The client has been closed");
  }

  /** Also sets the thread's interrupt flag again. */
  static BoardwireException interrupted() {
    Thread.currentThread().interrupt();
    return local(
        ErrorReason.ERROR_REASON_UNSPECIFIED, Status.CANCELLED, "The thread was interrupted");
  }

  static Throwable unwrap(Throwable failure) {
    return failure instanceof CompletionException && failure.getCause() != null
        ? failure.getCause()
        : failure;
  }
}

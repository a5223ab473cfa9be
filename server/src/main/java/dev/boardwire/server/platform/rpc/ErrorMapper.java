package dev.boardwire.server.platform.rpc;

import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_APPROVAL_NOT_CURRENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CARD_NOT_READY;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CHANGED_SINCE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CLAIM_LAPSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_HISTORY_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INTERNAL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_REPLY;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IRREVERSIBLE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_ARCHIVED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LAST_ADMIN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOTHING_TO_UNDO;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_ELIGIBLE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_OVERLOADED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PARENT_DELETED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PROVIDER_FAILED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REGISTRATION_CLOSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REQUEST_ID_REUSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_RULE_LOOP;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_OPEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_SETTLED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STORAGE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_TOKEN_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_UNAVAILABLE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_UNSPECIFIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_CREDENTIALS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_STATE;

import com.google.common.base.Throwables;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.DatabaseFault;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.telemetry.CallRecord;
import dev.boardwire.v1.ErrorReason;
import io.grpc.Status;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Maps failures to gRPC statuses, for every call. Only a refusal's words reach the caller. */
public final class ErrorMapper {
  private static final Logger log = LoggerFactory.getLogger(ErrorMapper.class);

  private ErrorMapper() {}

  /** Logs a failure that is not a refusal, with its call's request id. */
  public static Refusal toRefusal(Throwable failure, CallRecord call) {
    return Throwables.getRootCause(failure) instanceof Refusal refusal
        ? refusal
        : call.naming(() -> toRefusal(failure, "A call"));
  }

  /** Logs a failure that is not a refusal, under the name of the work. */
  public static Refusal toRefusal(Throwable failure, String method) {
    Throwable root = Throwables.getRootCause(failure);
    if (root instanceof Refusal refusal) {
      return refusal;
    }
    if (Sql.isOutage(failure)) {
      log.warn("{} could not use the database: {}", method, Texts.causeOf(failure));
      return Refusal.unavailable(DatabaseFault.of(failure).description());
    }
    String incident = Ids.next();
    log.error("{} failed, incident {}", method, incident, failure);
    return new Refusal(
        ErrorReason.ERROR_REASON_INTERNAL,
        "The server failed. Its log has the details, under incident " + incident);
  }

  static Status.Code codeOf(ErrorReason reason) {
    return switch (reason) {
      case ERROR_REASON_INVALID_ARGUMENT,
          ERROR_REASON_LIMIT_EXCEEDED,
          ERROR_REASON_INVALID_FILE,
          ERROR_REASON_INVALID_REPLY,
          ERROR_REASON_REQUEST_ID_REUSED ->
          Status.Code.INVALID_ARGUMENT;
      case ERROR_REASON_INVALID_TOKEN, ERROR_REASON_TOKEN_EXPIRED, ERROR_REASON_WRONG_CREDENTIALS ->
          Status.Code.UNAUTHENTICATED;
      case ERROR_REASON_PERMISSION_DENIED, ERROR_REASON_REGISTRATION_CLOSED ->
          Status.Code.PERMISSION_DENIED;
      case ERROR_REASON_NOT_FOUND -> Status.Code.NOT_FOUND;
      case ERROR_REASON_ALREADY_EXISTS -> Status.Code.ALREADY_EXISTS;
      case ERROR_REASON_STALE_VERSION -> Status.Code.ABORTED;
      case ERROR_REASON_LANE_FULL,
          ERROR_REASON_LANE_ARCHIVED,
          ERROR_REASON_LANE_PROTECTED,
          ERROR_REASON_PARENT_DELETED,
          ERROR_REASON_LAST_ADMIN,
          ERROR_REASON_IN_USE,
          ERROR_REASON_VALUES_DO_NOT_FIT,
          ERROR_REASON_NOTHING_TO_UNDO,
          ERROR_REASON_CHANGED_SINCE,
          ERROR_REASON_CLAIM_LAPSED,
          ERROR_REASON_CARD_NOT_READY,
          ERROR_REASON_APPROVAL_NOT_CURRENT,
          ERROR_REASON_IRREVERSIBLE,
          ERROR_REASON_RULE_LOOP,
          ERROR_REASON_NOT_ELIGIBLE,
          ERROR_REASON_PROVIDER_FAILED,
          ERROR_REASON_STORAGE_FULL,
          ERROR_REASON_WRONG_STATE,
          ERROR_REASON_SESSION_SETTLED,
          ERROR_REASON_SESSION_OPEN ->
          Status.Code.FAILED_PRECONDITION;
      case ERROR_REASON_HISTORY_EXPIRED -> Status.Code.OUT_OF_RANGE;
      case ERROR_REASON_OVERLOADED, ERROR_REASON_RATE_LIMITED -> Status.Code.RESOURCE_EXHAUSTED;
      case ERROR_REASON_UNAVAILABLE -> Status.Code.UNAVAILABLE;
      case ERROR_REASON_INTERNAL, ERROR_REASON_UNSPECIFIED, UNRECOGNIZED -> Status.Code.INTERNAL;
    };
  }

  public static int httpStatusOf(ErrorReason reason) {
    return switch (reason) {
      case ERROR_REASON_INVALID_REPLY -> 422;
      case ERROR_REASON_LIMIT_EXCEEDED -> 413;
      default -> httpStatusOf(codeOf(reason));
    };
  }

  public static int httpStatusOf(Status.Code code) {
    return switch (code) {
      case INVALID_ARGUMENT -> 400;
      case UNAUTHENTICATED -> 401;
      case PERMISSION_DENIED -> 403;
      case NOT_FOUND -> 404;
      case ALREADY_EXISTS, ABORTED, FAILED_PRECONDITION -> 409;
      case OUT_OF_RANGE -> 410;
      case RESOURCE_EXHAUSTED -> 429;
      case UNAVAILABLE -> 503;
      case DEADLINE_EXCEEDED, CANCELLED -> 504;
      default -> 500;
    };
  }
}

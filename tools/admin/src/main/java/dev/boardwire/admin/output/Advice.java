package dev.boardwire.admin.output;

import dev.boardwire.client.BoardwireException;
import java.net.ConnectException;
import java.net.UnknownHostException;

/** Tells the user what to do about a refusal. */
public final class Advice {
  private Advice() {}

  /** Returns a sentence, or the empty string if the refusal says enough. */
  public static String nextStep(BoardwireException refusal) {
    if (refusal instanceof BoardwireException.Unavailable outage
        && outage.uncertainRequestId().isPresent()) {
      return "The change may have been made. Look before you repeat it.";
    }
    return switch (refusal.reason()) {
      case ERROR_REASON_UNAVAILABLE ->
          refusal.getCause() instanceof ConnectException
                  || refusal.getCause() instanceof UnknownHostException
              ? "Start one with \"boardwire serve\", or check BOARDWIRE_URL and BOARDWIRE_DATA."
              : "Check BOARDWIRE_URL and the server's log, then try again.";
      case ERROR_REASON_INVALID_TOKEN, ERROR_REASON_TOKEN_EXPIRED ->
          "Check BOARDWIRE_TOKEN and BOARDWIRE_DATA, or run \"boardwire login\".";
      case ERROR_REASON_PERMISSION_DENIED ->
          refusal.remedy().equals("topic_grant")
              ? "An admin can grant topics with \"boardwire member update MEMBER --publish TOPIC --read TOPIC\"."
              : "Ask an admin. \"boardwire whoami\" shows whom you are acting as.";
      case ERROR_REASON_LANE_FULL ->
          "Move a card out, or raise the limit with \"boardwire lane update\".";
      case ERROR_REASON_LANE_ARCHIVED ->
          "Bring it back with \"boardwire lane update BOARD LANE --no-archived\".";
      case ERROR_REASON_LANE_PROTECTED ->
          "Take it through the gate. The board's admin can add --override REASON instead.";
      case ERROR_REASON_VALUES_DO_NOT_FIT ->
          Formats.flag(
              refusal.remedy().equals("drop_values"), "The option for that is --drop-values.");
      case ERROR_REASON_INVALID_REPLY ->
          "That used up a try. \"boardwire inbox\" shows what the question takes.";
      case ERROR_REASON_CHANGED_SINCE ->
          "\"boardwire history BOARD\" shows it. Change the thing back directly, if you still want to.";
      case ERROR_REASON_PARENT_DELETED ->
          "\"boardwire trash list BOARD\" or \"boardwire branch list --deleted\" shows it.";
      case ERROR_REASON_STORAGE_FULL ->
          "\"boardwire workspace storage\" shows what takes the room.";
      case ERROR_REASON_INVALID_FILE -> "Nothing was imported.";
      default -> "";
    };
  }
}

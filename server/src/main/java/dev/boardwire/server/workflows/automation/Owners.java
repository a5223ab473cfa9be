package dev.boardwire.server.workflows.automation;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;

/** The rule for who can come to own a rule or a schedule. */
public final class Owners {
  private Owners() {}

  /** Returns the caller, unless they are being impersonated: what they set would outlast that. */
  public static String callerOf(ReadContext context) {
    if (!context.rights().impersonatorId().isEmpty()) {
      throw Refusal.denied(
          "An impersonator cannot set a rule or a schedule, which would go on acting as the member");
    }
    return context.caller().memberId();
  }
}

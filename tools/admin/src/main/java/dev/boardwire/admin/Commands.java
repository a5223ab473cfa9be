package dev.boardwire.admin;

import com.google.protobuf.Message;
import dev.boardwire.client.Boardwire;

/** What every group of commands works with. */
abstract class Commands {
  final Invocation invocation;
  final Output output;

  Commands(Invocation invocation) {
    this.invocation = invocation;
    output = invocation.output();
  }

  final Boardwire wire() {
    return invocation.wire();
  }

  final Names names() {
    return invocation.names();
  }

  /** Prints a secret alone on standard output, so that a script can take it. */
  final void showSecret(Message response, String secret, String advice) {
    if (secret.isEmpty()) {
      throw new Problem(
          "It was created, but the answer with its secret was lost on the way",
          "Remove it, and create it again.");
    }
    output.result(response, secret);
    if (!output.isJson()) {
      output.note("This is shown only once. " + advice);
    }
  }

  final void trashed(Message response, String what, String id) {
    output.result(
        response, "Put " + what + " in the trash. To undo: boardwire trash restore " + id);
  }
}

package dev.boardwire.admin.support;

import com.google.gson.JsonObject;
import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.Output;
import dev.boardwire.client.Boardwire;
import java.security.SecureRandom;
import java.util.Base64;

/** What every group of commands works with. */
public abstract class BaseCommand {
  public final Invocation invocation;
  public final Output output;
  public final LocalTimes times;

  public BaseCommand(Invocation invocation) {
    this.invocation = invocation;
    output = invocation.output();
    times = invocation.times();
  }

  public final Boardwire wire() {
    return invocation.wire();
  }

  public final OrganisationResolver organisation() {
    return new OrganisationResolver(wire());
  }

  public final GridResolver gridNames() {
    return new GridResolver(wire());
  }

  public final NameResolver names() {
    return invocation.names();
  }

  /** Prints a secret alone on standard output, so that a script can take it. */
  public final void showSecret(Message response, String secret, String advice) {
    if (secret.isEmpty()) {
      throw new CommandException(
          "It was created, but the answer with its secret was lost on the way",
          "Remove it, and create it again.");
    }
    output.result(response, secret);
    if (!output.isJson()) {
      output.note("This is shown only once. " + advice);
    }
  }

  /** A webhook's secret is made here, since the server never gives one out. */
  public static String newSigningSecret() {
    byte[] bytes = new byte[32];
    new SecureRandom().nextBytes(bytes);
    return "whsec_" + Base64.getEncoder().encodeToString(bytes);
  }

  /** Prints a result, with the secret that this tool has made for it if there is one. */
  public final void reportSigned(Message result, String madeSecret, String sentence) {
    if (madeSecret.isEmpty()) {
      output.result(result, sentence);
    } else if (output.isJson()) {
      JsonObject json = JsonOutput.of(result);
      json.addProperty("signingSecret", madeSecret);
      output.json(json);
    } else {
      output.note(sentence);
      showSecret(result, madeSecret, "It signs the deliveries, as Standard Webhooks.");
    }
  }

  public final void trashed(Message response, String what, String id) {
    output.result(
        response, "Put " + what + " in the trash. To undo: boardwire trash restore " + id);
  }
}

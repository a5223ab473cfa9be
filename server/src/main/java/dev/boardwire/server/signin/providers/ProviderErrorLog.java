package dev.boardwire.server.signin.providers;

import static dev.boardwire.server.platform.schema.Tables.PROVIDER_FAILURES;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.storage.v1.StoredProviderFailure;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.ProviderFailure;
import tools.jackson.databind.JsonNode;

/**
 * Keeps each provider's latest error for its admins. A provider's description of one tells of the
 * client's set-up, so it is not shown to whoever is signing in.
 */
final class ProviderErrorLog {
  private static final Store<StoredProviderFailure> FAILURE =
      new Store<>(PROVIDER_FAILURES, StoredProviderFailure.getDefaultInstance());
  private static final int MAX_CHARACTERS = 500;

  private ProviderErrorLog() {}

  static void note(WriteExecutor writer, OAuthClient client, JsonNode answer) {
    String description = ProviderHttpClient.text(answer, "error_description");
    String detail =
        ProviderHttpClient.text(answer, "error")
            + (description.isEmpty() ? "" : ": " + description);
    String shown =
        Texts.storable(
            Texts.line(
                client.secret().isEmpty()
                    ? detail
                    : detail.replace(client.secret(), "(the secret)"),
                MAX_CHARACTERS));
    writer.run(
        Caller.system(client.workspaceId()),
        context -> {
          context
              .find(ProviderManager.PROVIDER, client.provider().getId())
              .ifPresent(
                  provider ->
                      context.saveWithoutEvent(
                          FAILURE,
                          StoredProviderFailure.newBuilder()
                              .setId(provider.getId())
                              .setDetail(shown)
                              .setTime(context.time())
                              .build()));
          return shown;
        });
  }

  static IdentityProvider addTo(ReadContext context, IdentityProvider provider) {
    return context
        .find(FAILURE, provider.getId())
        .filter(failure -> context.rights().allows(Permission.PERMISSION_ADMINISTER))
        .map(
            failure ->
                provider.toBuilder()
                    .setLastFailure(
                        ProviderFailure.newBuilder()
                            .setDetail(failure.getDetail())
                            .setTime(failure.getTime()))
                    .build())
        .orElse(provider);
  }

  static void forget(WriteContext context, String providerId) {
    context
        .find(FAILURE, providerId)
        .ifPresent(failure -> context.deleteWithoutEvent(FAILURE, providerId));
  }
}

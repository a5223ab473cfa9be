package dev.boardwire.server.engine.rpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.LabelServiceGrpc;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.SearchResponse;
import dev.boardwire.v1.SearchServiceGrpc;
import dev.boardwire.v1.TrashKind;
import org.junit.jupiter.api.Test;

/** A binding that is wrong must stop the start. No call is made, so there is no database. */
class RpcRegistryTest {
  private final RpcRegistry rpcs = new RpcRegistry(null, null);

  private void bindSearch() {
    rpcs.read(
        SearchServiceGrpc.getSearchMethod(),
        (context, request) -> SearchResponse.getDefaultInstance());
  }

  @Test
  void readIsNotBoundAsAWrite() {
    assertThatThrownBy(
            () -> rpcs.write(LabelServiceGrpc.getGetLabelMethod(), (context, request) -> null))
        .hasMessageContainingAll("GetLabel", "idempotency_level");
  }

  @Test
  void writeIsNotBoundAsARead() {
    assertThatThrownBy(
            () -> rpcs.read(LabelServiceGrpc.getCreateLabelMethod(), (context, request) -> null))
        .hasMessageContainingAll("CreateLabel", "idempotency_level");
  }

  @Test
  void writeWithAResultIsNotBoundAsVoid() {
    assertThatThrownBy(
            () -> rpcs.writeVoid(LabelServiceGrpc.getCreateLabelMethod(), (context, request) -> {}))
        .hasMessageContaining("CreateLabel returns more");
  }

  @Test
  void serviceNeedsAllItsHandlers() {
    rpcs.read(LabelServiceGrpc.getGetLabelMethod(), (context, request) -> null);

    assertThatThrownBy(rpcs::services).hasMessageContainingAll("No handler", "CreateLabel");
  }

  @Test
  void rpcIsBoundOnce() {
    bindSearch();
    assertThat(rpcs.services()).hasSize(1);

    bindSearch();
    assertThatThrownBy(rpcs::services).hasMessageContaining("Search");
  }

  @Test
  void misspeltFieldNameFails() {
    assertThatThrownBy(() -> ProtoFields.set(Label.newBuilder(), "nmae", "Bug"))
        .hasMessageContaining("nmae");
    assertThatThrownBy(
            () ->
                new ResourceType<>(
                        BoardStores.LABEL,
                        TrashKind.TRASH_KIND_LABEL,
                        Permission.PERMISSION_MANAGE_LABELS)
                    .searched("nmae"))
        .hasMessageContaining("nmae");
  }
}

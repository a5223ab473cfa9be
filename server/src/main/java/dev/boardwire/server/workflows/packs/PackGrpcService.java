package dev.boardwire.server.workflows.packs;

import dev.boardwire.server.asking.sessions.TermsValidator;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.content.fields.LenientProtoJson;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.server.workflows.gates.GateManager;
import dev.boardwire.server.workflows.recordboards.RecordBoardManager;
import dev.boardwire.storage.v1.Pack;
import dev.boardwire.storage.v1.PackBoard;
import dev.boardwire.storage.v1.PackLane;
import dev.boardwire.v1.ApplyPackRequest;
import dev.boardwire.v1.ApplyPackResponse;
import dev.boardwire.v1.PackServiceGrpc;
import java.util.concurrent.CompletableFuture;

/** Serves packs. */
public final class PackGrpcService implements RpcService {
  private static final int MAX_ITEMS = 50;

  private final ReadExecutor reader;
  private final PackBoardInstaller boards;

  public PackGrpcService(
      ReadExecutor reader,
      BoardOperations boardOperations,
      RecordBoardManager recordBoards,
      GateManager gates) {

    this.reader = reader;
    boards = new PackBoardInstaller(boardOperations, recordBoards, gates);
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.preparedWrite(PackServiceGrpc.getApplyPackMethod(), this::applyPack);
  }

  private CompletableFuture<Command<ApplyPackResponse>> applyPack(
      Caller caller, ApplyPackRequest request) {
    return reader
        .offload(() -> read(request.getJson()))
        .thenApply(
            pack ->
                context -> {
                  PackTableInstaller tables = new PackTableInstaller(context);
                  return ApplyPackResponse.newBuilder()
                      .addAllItems(tables.apply(pack.getTablesList()))
                      .addAllItems(
                          pack.getBoardsList().stream()
                              .map(
                                  board ->
                                      PackErrors.within(
                                          "board",
                                          board.getName(),
                                          () -> boards.apply(context, board, tables)))
                              .toList())
                      .build();
                });
  }

  /** Does what is too slow for the workspace's lock. */
  private static Pack read(String json) {
    Pack.Builder pack = LenientProtoJson.read("pack", json, Pack.getDefaultInstance()).toBuilder();
    int items = pack.getTablesCount() + pack.getBoardsCount();
    int lanes = pack.getBoardsList().stream().mapToInt(PackBoard::getLanesCount).sum();
    if (items == 0) {
      throw Refusal.invalid("pack", "has no tables and no boards");
    }
    if (items > MAX_ITEMS || lanes > Limits.LIST_ITEMS) {
      throw Refusal.tooLarge(
          "pack",
          "can have at most %d tables and boards, and %,d lanes"
              .formatted(MAX_ITEMS, Limits.LIST_ITEMS));
    }
    for (PackBoard.Builder board : pack.getBoardsBuilderList()) {
      board.getLanesBuilderList().stream()
          .filter(PackLane.Builder::hasGate)
          .forEach(
              lane ->
                  lane.getGateBuilder()
                      .setTerms(
                          PackErrors.within(
                              "lane",
                              lane.getName(),
                              () -> {
                                MessageValidator.check(lane.getGate().getTerms());
                                return TermsValidator.checked(
                                    "gate.terms", lane.getGate().getTerms());
                              })));
    }
    return pack.build();
  }
}

package dev.boardwire.server.workflows.packs;

import static java.util.stream.Collectors.toMap;

import com.google.common.collect.Streams;
import dev.boardwire.server.asking.sessions.TermsValidator;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.content.fields.LenientProtoJson;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.server.workflows.portable.AutomationCarrier;
import dev.boardwire.server.workflows.recordboards.RecordBoardManager;
import dev.boardwire.storage.v1.Pack;
import dev.boardwire.storage.v1.PackBoard;
import dev.boardwire.storage.v1.PackLane;
import dev.boardwire.storage.v1.PackTable;
import dev.boardwire.v1.ApplyPackRequest;
import dev.boardwire.v1.ApplyPackResponse;
import dev.boardwire.v1.PackItem;
import dev.boardwire.v1.PackServiceGrpc;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Serves packs. */
public final class PackGrpcService implements RpcService {
  private static final int MAX_ITEMS = 50;

  private final ReadExecutor reader;
  private final PackBoardInstaller boards;
  private final AutomationCarrier carrier;

  public PackGrpcService(
      ReadExecutor reader,
      BoardOperations boardOperations,
      RecordBoardManager recordBoards,
      AutomationCarrier carrier) {
    this.carrier = carrier;

    this.reader = reader;
    boards = new PackBoardInstaller(boardOperations, recordBoards, carrier.gates());
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.preparedWrite(PackServiceGrpc.getApplyPackMethod(), this::applyPack);
  }

  private CompletableFuture<Command<ApplyPackResponse>> applyPack(
      Caller caller, ApplyPackRequest request) {
    return reader
        .offload(() -> read(request.getJson()))
        .thenApply(pack -> context -> apply(context, pack));
  }

  private ApplyPackResponse apply(WriteContext context, Pack pack) {
    PackTableInstaller tables = new PackTableInstaller(context);
    List<PackItem> tableItems = tables.apply(pack.getTablesList());
    List<PackItem> boardItems =
        pack.getBoardsList().stream()
            .map(
                board ->
                    PackErrors.within(
                        "board", board.getName(), () -> boards.apply(context, board, tables)))
            .toList();
    PackAutomationInstaller automation =
        new PackAutomationInstaller(
            context,
            carrier,
            tables,
            boardItems.stream()
                .collect(toMap(PackItem::getName, PackItem::getId, (one, same) -> one)));
    ApplyPackResponse.Builder response = ApplyPackResponse.newBuilder();
    Streams.forEachPair(
        tableItems.stream(),
        pack.getTablesList().stream(),
        (item, table) ->
            response.addItems(
                PackErrors.within(
                    "table",
                    table.getName(),
                    () -> automation.apply(item, table.getRulesList(), List.of()))));
    Streams.forEachPair(
        boardItems.stream(),
        pack.getBoardsList().stream(),
        (item, board) ->
            response.addItems(
                PackErrors.within(
                    "board",
                    board.getName(),
                    () -> automation.apply(item, board.getRulesList(), board.getSchedulesList()))));
    return response.build();
  }

  /** Does what is too slow for the workspace's lock. */
  private static Pack read(String json) {
    Pack.Builder pack = LenientProtoJson.read("pack", json, Pack.getDefaultInstance()).toBuilder();
    int items = pack.getTablesCount() + pack.getBoardsCount();
    int parts =
        pack.getBoardsList().stream()
                .mapToInt(
                    board ->
                        board.getLanesCount()
                            + board.getLabelsCount()
                            + board.getFieldsCount()
                            + board.getRulesCount()
                            + board.getSchedulesCount())
                .sum()
            + pack.getTablesList().stream().mapToInt(PackTable::getRulesCount).sum();
    if (items == 0) {
      throw Refusal.invalid("pack", "has no tables and no boards");
    }
    if (items > MAX_ITEMS || parts > Limits.LIST_ITEMS) {
      throw Refusal.tooLarge(
          "pack",
          "can have at most %d tables and boards, and %,d lanes, labels, custom fields, rules and schedules"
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

package dev.boardwire.server.transfer.boards;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.history.BoardReplayer;
import dev.boardwire.server.boards.history.HistoricalBoard;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardAutomation;
import dev.boardwire.v1.DuplicateBoardRequest;
import dev.boardwire.v1.DuplicateBoardResponse;
import dev.boardwire.v1.Permission;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Makes new boards of others, as they are or were. */
public record BoardCopier(
    WriteExecutor writer,
    ReadExecutor reader,
    BoardResources resources,
    BoardReplayer replayer,
    BoardStaging staging) {
  private record Copied(Board board, BoardAutomation automation, Consumer<Consumer<Message>> rows)
      implements BoardOutline {
    @Override
    public void read(Consumer<Message> consumer) {
      rows.accept(consumer);
    }
  }

  public DuplicateBoardResponse duplicate(Caller caller, DuplicateBoardRequest request) {

    return writer
        .<DuplicateBoardResponse>findResponse(caller, request)
        .orElseGet(
            () -> {
              if (!request.hasRevision()) {
                return reader.run(
                    caller,
                    context -> copy(caller, request, present(context, open(context, request))));
              }
              try (HistoricalBoard past =
                  reader.run(
                      caller,
                      context ->
                          replayer.at(
                              context, open(context, request).getId(), request.getRevision()))) {
                return copy(
                    caller,
                    request,
                    new Copied(
                        past.board(),
                        reader.run(
                            caller,
                            context ->
                                staging
                                    .automations()
                                    .read(context, open(context, request).getId())),
                        rows ->
                            resources
                                .replicated()
                                .forEach(kind -> past.shown(kind.store).forEach(rows))));
              }
            });
  }

  @CanIgnoreReturnValue
  private Board open(ReadContext context, DuplicateBoardRequest request) {
    Board board = resources.boards().get(context, request.getBoardId());
    context.require(Permission.PERMISSION_CREATE_BOARDS);
    return board;
  }

  private Copied present(ReadContext context, Board board) {
    BoardRowReader live = new BoardRowReader(context, resources, board);
    Set<Store<?>> leftOut = Set.of(BoardStores.BOARD, BoardStores.COMMENT, BoardStores.ANCHOR);
    return new Copied(
        board,
        staging.automations().read(context, board.getId()),
        rows ->
            resources.all().stream()
                .filter(kind -> !leftOut.contains(kind.store))
                .forEach(kind -> live.read(kind, rows::accept)));
  }

  private DuplicateBoardResponse copy(
      Caller caller, DuplicateBoardRequest request, Copied original) {

    Copied fresh =
        new Copied(
            withoutTimes(original.board().toBuilder().clearArchived().build()),
            original.automation(),
            rows -> original.read(row -> rows.accept(withoutTimes(row))));
    BoardAssembler copy =
        new BoardAssembler(
            resources,
            fresh,
            request.getName().isBlank()
                ? Texts.nameOfCopy(original.board().getName())
                : request.getName(),
            new ImportSanitizer());
    return new BoardImport(
            writer, staging, caller, copy, progress -> {}, context -> open(context, request))
        .run(request, result -> DuplicateBoardResponse.newBuilder().setResult(result).build());
  }

  private static <M extends Message> M withoutTimes(M row) {
    return ProtoFields.edit(
        row,
        builder ->
            CommonField.TIMES.stream()
                .flatMap(time -> Stream.ofNullable(time.in(row)))
                .forEach(builder::clearField));
  }
}

package dev.boardwire.server.app;

import dev.boardwire.server.transfer.TransferGrpcService;
import dev.boardwire.server.transfer.boards.BoardStaging;

/** Wires the import, export and copying of boards and tables. */
final class TransferModule {
  TransferModule(
      Registrations node,
      EngineModule engine,
      ContentModule content,
      TablesModule tables,
      BoardsModule boards) {
    BoardStaging staging =
        new BoardStaging(boards.resources, boards.search, engine.platform.database());
    node.serve(
        node.own(
            new TransferGrpcService(
                engine.writer,
                engine.reader,
                boards.resources,
                boards.replayer,
                staging,
                tables.cleanup,
                content.uploads,
                content.files,
                engine.platform.clock())));
  }
}

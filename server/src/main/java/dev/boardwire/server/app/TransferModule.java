package dev.boardwire.server.app;

import dev.boardwire.server.boards.api.BoardAutomations;
import dev.boardwire.server.boards.templates.TemplateGrpcService;
import dev.boardwire.server.boards.templates.TemplateManager;
import dev.boardwire.server.transfer.TransferGrpcService;
import dev.boardwire.server.transfer.boards.BoardStaging;

/** Wires templates, and the import, export and copying of boards and tables. */
final class TransferModule {
  TransferModule(
      Registrations node,
      EngineModule engine,
      ContentModule content,
      TablesModule tables,
      BoardsModule boards,
      BoardAutomations automations) {
    BoardStaging staging =
        new BoardStaging(boards.resources, boards.search, engine.platform.database(), automations);
    node.serve(
        new TemplateGrpcService(engine.pages, new TemplateManager(boards.resources, automations)),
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

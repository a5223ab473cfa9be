package dev.boardwire.server.app;

import dev.boardwire.server.boards.api.StandardMethods;
import dev.boardwire.server.boards.attachments.AttachmentGrpcService;
import dev.boardwire.server.boards.board.BoardGrpcService;
import dev.boardwire.server.boards.cards.CardGrpcService;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.trash.TrashGrpcService;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.v1.ChecklistServiceGrpc;
import dev.boardwire.v1.CommentServiceGrpc;
import dev.boardwire.v1.EpicServiceGrpc;
import dev.boardwire.v1.LabelServiceGrpc;
import dev.boardwire.v1.LaneServiceGrpc;
import io.grpc.BindableService;
import java.util.List;

/** The gRPC services of this package. */
public final class BoardServices {
  private BoardServices() {}

  public static List<BindableService> all(
      Database database,
      StandardMethods standard,
      BoardResources parts,
      AttachmentGrpcService attachments) {
    WriteExecutor writer = standard.writer();
    ReadExecutor reader = standard.reader();
    Paginator pages = standard.pages();
    return List.of(
        standard.complete(
            new BoardGrpcService(writer, reader, pages, parts, database), parts.boards),
        standard.complete(new LaneServiceGrpc.LaneServiceImplBase() {}, parts.lanes),
        standard.complete(new CardGrpcService(writer, reader, pages, parts), parts.cards),
        standard.complete(new LabelServiceGrpc.LabelServiceImplBase() {}, parts.labels),
        standard.complete(new EpicServiceGrpc.EpicServiceImplBase() {}, parts.epics),
        standard.complete(
            new ChecklistServiceGrpc.ChecklistServiceImplBase() {},
            parts.checklists,
            parts.checkItems),
        standard.complete(new CommentServiceGrpc.CommentServiceImplBase() {}, parts.comments),
        standard.complete(attachments, parts.attachments),
        new TrashGrpcService(writer, reader, pages, parts));
  }
}

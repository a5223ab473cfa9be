package dev.boardwire.server.boards;

import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.platform.database.Database;
import io.grpc.BindableService;
import java.util.List;

/** The gRPC services of this package. */
public final class BoardServices {
  private BoardServices() {}

  public static List<BindableService> all(
      Database database, Writer writer, Reader reader, Pages pages, Parts parts) {
    return List.of(
        new BoardGrpcService(writer, reader, pages, parts, database),
        new LaneGrpcService(writer, reader, pages, parts),
        new CardGrpcService(writer, reader, pages, parts),
        new LabelGrpcService(writer, reader, pages, parts),
        new ChecklistGrpcService(writer, reader, pages, parts),
        new CommentGrpcService(writer, reader, pages, parts),
        new AttachmentGrpcService(writer, reader, pages, parts),
        new TrashGrpcService(writer, reader, pages, parts));
  }
}

package dev.boardwire.server.boards.templates;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.v1.DeleteTemplateRequest;
import dev.boardwire.v1.DeleteTemplateResponse;
import dev.boardwire.v1.ListTemplatesRequest;
import dev.boardwire.v1.ListTemplatesResponse;
import dev.boardwire.v1.SaveTemplateRequest;
import dev.boardwire.v1.SaveTemplateResponse;
import dev.boardwire.v1.TemplateServiceGrpc;
import dev.boardwire.v1.UseTemplateRequest;
import dev.boardwire.v1.UseTemplateResponse;
import io.grpc.stub.StreamObserver;
import java.util.List;
import org.jooq.impl.DSL;

/** Serves templates. */
public final class TemplateGrpcService extends TemplateServiceGrpc.TemplateServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final TemplateManager templates;

  public TemplateGrpcService(
      WriteExecutor writer, ReadExecutor reader, Paginator pages, TemplateManager templates) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.templates = templates;
  }

  @Override
  public void saveTemplate(
      SaveTemplateRequest request, StreamObserver<SaveTemplateResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            SaveTemplateResponse.newBuilder()
                .setBoardTemplate(templates.save(change, request.getBoardId(), request.getName()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void listTemplates(
      ListTemplatesRequest request, StreamObserver<ListTemplatesResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = pages.list(reading, request, TemplateManager.STORE, DSL.noCondition());
          return ListTemplatesResponse.newBuilder()
              .addAllBoardTemplates(
                  request.getPageToken().isEmpty() ? TemplateManager.BUILT_IN : List.of())
              .addAllBoardTemplates(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void deleteTemplate(
      DeleteTemplateRequest request, StreamObserver<DeleteTemplateResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          TemplateManager.delete(change, request.getTemplateId());
          return DeleteTemplateResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void useTemplate(
      UseTemplateRequest request, StreamObserver<UseTemplateResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UseTemplateResponse.newBuilder()
                .setBoard(templates.use(change, request.getTemplateId(), request.getBoard()))
                .setRevision(change.revision())
                .build());
  }
}

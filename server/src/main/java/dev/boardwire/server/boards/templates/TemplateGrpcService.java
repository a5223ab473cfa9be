package dev.boardwire.server.boards.templates;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.ListTemplatesRequest;
import dev.boardwire.v1.ListTemplatesResponse;
import dev.boardwire.v1.SaveTemplateRequest;
import dev.boardwire.v1.SaveTemplateResponse;
import dev.boardwire.v1.TemplateServiceGrpc;
import dev.boardwire.v1.UseTemplateRequest;
import dev.boardwire.v1.UseTemplateResponse;
import java.util.List;
import org.jooq.impl.DSL;

/** Serves templates. */
public final class TemplateGrpcService implements RpcService {

  private final Paginator pages;
  private final TemplateManager templates;

  public TemplateGrpcService(Paginator pages, TemplateManager templates) {

    this.pages = pages;
    this.templates = templates;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(TemplateServiceGrpc.getSaveTemplateMethod(), this::saveTemplate);
    rpcs.read(TemplateServiceGrpc.getListTemplatesMethod(), this::listTemplates);
    rpcs.writeVoid(
        TemplateServiceGrpc.getDeleteTemplateMethod(),
        (context, request) -> TemplateManager.delete(context, request.getTemplateId()));
    rpcs.write(TemplateServiceGrpc.getUseTemplateMethod(), this::useTemplate);
  }

  private SaveTemplateResponse saveTemplate(WriteContext context, SaveTemplateRequest request) {
    return SaveTemplateResponse.newBuilder()
        .setBoardTemplate(templates.save(context, request.getBoardId(), request.getName()))
        .build();
  }

  private ListTemplatesResponse listTemplates(ReadContext context, ListTemplatesRequest request) {
    var page = pages.list(context, request, TemplateManager.STORE, DSL.noCondition());
    return ListTemplatesResponse.newBuilder()
        .addAllBoardTemplates(
            request.getPageToken().isEmpty() ? TemplateManager.BUILT_IN : List.of())
        .addAllBoardTemplates(page.items())
        .setNextPageToken(page.nextToken())
        .build();
  }

  private UseTemplateResponse useTemplate(WriteContext context, UseTemplateRequest request) {
    return templates.use(context, request.getTemplateId(), request.getBoard());
  }
}

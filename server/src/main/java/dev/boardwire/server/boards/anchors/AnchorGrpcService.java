package dev.boardwire.server.boards.anchors;

import static dev.boardwire.server.platform.schema.Tables.ANCHORS;

import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.AnchorServiceGrpc;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateAnchorRequest;
import dev.boardwire.v1.CreateAnchorResponse;
import dev.boardwire.v1.DeleteAnchorRequest;
import dev.boardwire.v1.GetAnchorRequest;
import dev.boardwire.v1.ListAnchorsRequest;
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.UpdateAnchorRequest;
import java.util.Optional;
import org.jooq.impl.DSL;

/** Serves what anchors have beyond the standard methods. */
public record AnchorGrpcService(Paginator pages, BoardResources resources, AnchorResource anchors)
    implements RpcService {

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(AnchorServiceGrpc.getCreateAnchorMethod(), this::createAnchor);
    rpcs.list(AnchorServiceGrpc.getListAnchorsMethod(), this::listAnchors);

    ResourceRpcs<Anchor> standard = new ResourceRpcs<>(rpcs, anchors);
    standard.get(AnchorServiceGrpc.getGetAnchorMethod(), GetAnchorRequest::getAnchorId);
    standard.update(
        AnchorServiceGrpc.getUpdateAnchorMethod(),
        UpdateAnchorRequest::getAnchor,
        UpdateAnchorRequest::getUpdateMask);
    standard.delete(AnchorServiceGrpc.getDeleteAnchorMethod(), DeleteAnchorRequest::getAnchorId);
  }

  private CreateAnchorResponse createAnchor(WriteContext context, CreateAnchorRequest request) {
    Anchor anchor =
        anchors.create(
            context, request.getAnchor(), Placement.getDefaultInstance(), request.getAnchorId());
    if (!request.getText().isBlank()) {
      resources
          .comments()
          .create(
              context,
              Comment.newBuilder()
                  .setCardId(anchor.getCardId())
                  .setAnchorId(anchor.getId())
                  .setText(request.getText())
                  .build());
    }
    return CreateAnchorResponse.newBuilder().setAnchor(anchor).build();
  }

  private Paginator.Page<Anchor> listAnchors(ReadContext context, ListAnchorsRequest request) {
    if (request.hasAt()) {
      AnchorGeometry.check("at", request.getAt());
    }

    return anchors.list(
        context,
        pages,
        request,
        request.hasResolved() ? ANCHORS.RESOLVED.eq(request.getResolved()) : DSL.noCondition(),
        anchor ->
            Optional.of(anchor)
                .filter(any -> AnchorGeometry.isAt(anchor.getPlace(), request.getAt())));
  }
}

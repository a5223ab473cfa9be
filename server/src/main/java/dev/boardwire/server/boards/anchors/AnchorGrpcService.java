package dev.boardwire.server.boards.anchors;

import static dev.boardwire.server.platform.schema.Tables.ANCHORS;

import dev.boardwire.server.boards.api.StandardMethods;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.AnchorServiceGrpc;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateAnchorRequest;
import dev.boardwire.v1.CreateAnchorResponse;
import dev.boardwire.v1.ListAnchorsRequest;
import dev.boardwire.v1.ListAnchorsResponse;
import io.grpc.stub.StreamObserver;
import org.jooq.impl.DSL;

/** Serves what anchors have beyond the standard methods. */
public final class AnchorGrpcService extends AnchorServiceGrpc.AnchorServiceImplBase {
  private final StandardMethods standard;
  private final BoardResources parts;
  private final AnchorResource anchors;

  public AnchorGrpcService(StandardMethods standard, BoardResources parts, AnchorResource anchors) {
    this.standard = standard;
    this.parts = parts;
    this.anchors = anchors;
  }

  @Override
  public void createAnchor(
      CreateAnchorRequest request, StreamObserver<CreateAnchorResponse> responses) {
    standard
        .writer()
        .reply(
            request,
            responses,
            change -> {
              Anchor anchor = anchors.create(change, request.getAnchor());
              if (!request.getText().isBlank()) {
                parts
                    .comments()
                    .create(
                        change,
                        Comment.newBuilder()
                            .setCardId(anchor.getCardId())
                            .setAnchorId(anchor.getId())
                            .setText(request.getText())
                            .build());
              }
              return CreateAnchorResponse.newBuilder()
                  .setAnchor(anchor)
                  .setRevision(change.revision())
                  .build();
            });
  }

  @Override
  public void listAnchors(
      ListAnchorsRequest request, StreamObserver<ListAnchorsResponse> responses) {
    if (request.hasAt()) {
      AnchorGeometry.check("at", request.getAt());
    }
    standard
        .reader()
        .reply(
            responses,
            reading -> {
              var page =
                  anchors.list(
                      reading,
                      standard.pages(),
                      request,
                      request.hasResolved()
                          ? ANCHORS.RESOLVED.eq(request.getResolved())
                          : DSL.noCondition(),
                      anchor -> AnchorGeometry.isAt(anchor.getPlace(), request.getAt()));
              return ListAnchorsResponse.newBuilder()
                  .addAllAnchors(page.items())
                  .setNextPageToken(page.nextToken())
                  .setRevision(reading.revision())
                  .build();
            });
  }
}

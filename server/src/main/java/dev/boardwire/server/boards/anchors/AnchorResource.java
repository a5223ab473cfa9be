package dev.boardwire.server.boards.anchors;

import static dev.boardwire.server.platform.schema.Tables.ANCHORS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.AssetReference;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.TrashKind;

/** The rules of anchors. */
public final class AnchorResource extends BoardResource<Anchor> {
  public AnchorResource(BoardResources resources) {
    super(
        new ResourceType<>(
                BoardStores.ANCHOR, TrashKind.TRASH_KIND_ANCHOR, Permission.PERMISSION_COMMENT)
            .in(resources.cards(), ANCHORS.CARD_ID)
            .editable("place", "reference", "resolved"));
  }

  @Override
  public void check(Anchor anchor) {
    AnchorGeometry.check(path("place"), anchor.getPlace());
    Json.check(path("reference.data_json"), anchor.getReference().getDataJson());
  }

  @Override
  protected Anchor resolve(WriteContext context, Located<Anchor> current, Anchor edited) {
    Anchor before = current.value();
    String callerId = context.caller().memberId();
    Anchor.Builder anchor = edited.toBuilder();
    if (!edited.getPlace().equals(before.getPlace())
        || !edited.getReference().equals(before.getReference())) {
      if (!before.getId().isEmpty() && !before.getCreatorId().equals(callerId)) {
        require(context, Permission.PERMISSION_EDIT_CARDS, current);
      }
      Specialism body = context.get(BoardStores.CARD, current.cardId()).getSpecialism();
      SpecialismValidator.checkFits(path("place"), body, edited.getPlace());
      if (!edited.hasReference()) {
        anchor.setReference(referenceTo(body));
      }
    }
    if (edited.getResolved() != before.getResolved()) {
      anchor.setResolverId(edited.getResolved() ? callerId : "");
    }
    return anchor.build();
  }

  private static AssetReference referenceTo(Specialism body) {
    return AssetReference.newBuilder()
        .setId(body.getAttachmentId().isEmpty() ? body.getUrl() : body.getAttachmentId())
        .setType(SpecialismValidator.wordFor(body))
        .setDataJson(
            body.getAssetVersion().isEmpty()
                ? ""
                : Json.write(Json.object().put("version", body.getAssetVersion())))
        .build();
  }

  @Override
  public String titleOf(Anchor anchor) {
    return "An anchor in " + anchor.getReference().getType();
  }

  @Override
  public void checkMayDelete(WriteContext context, Located<Anchor> found) {
    requireOwnOrAdmin(context, found, found.value().getCreatorId());
  }
}

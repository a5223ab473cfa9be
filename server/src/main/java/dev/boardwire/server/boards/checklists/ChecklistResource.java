package dev.boardwire.server.boards.checklists;

import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;

/** The rules of checklists. */
public final class ChecklistResource extends BoardResource<Checklist> {
  private final BoardResources resources;

  public ChecklistResource(CardResource cards, BoardResources resources) {
    super(
        new ResourceType<>(
                BoardStores.CHECKLIST,
                TrashKind.TRASH_KIND_CHECKLIST,
                Permission.PERMISSION_EDIT_CARDS)
            .in(cards, CHECKLISTS.CARD_ID)
            .editable("name")
            .replicated());
    this.resources = resources;
  }

  @Override
  public void check(Checklist checklist) {
    Texts.require(path("name"), checklist.getName());
  }

  @Override
  public String titleOf(Checklist checklist) {
    return checklist.getName();
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Checklist> found) {
    resources.announceContents(
        context, EventType.EVENT_TYPE_RESTORED, found.boardId(), this, found.value().getId());
  }
}

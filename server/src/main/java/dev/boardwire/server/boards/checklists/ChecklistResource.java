package dev.boardwire.server.boards.checklists;

import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.ContentsAnnouncer;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import java.util.List;

/** The rules of checklists. */
public final class ChecklistResource extends BoardResource<Checklist> {
  private final ContentsAnnouncer contents;

  public ChecklistResource(CardResource cards, ContentsAnnouncer contents) {
    super(
        BoardStores.CHECKLIST,
        Permission.PERMISSION_EDIT_CARDS,
        List.of(new Parent(cards, CHECKLISTS.CARD_ID)),
        "name");
    this.contents = contents;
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
  public void afterRestore(WriteContext change, CardCounts counts, Located<Checklist> found) {
    contents.announce(
        change, EventType.EVENT_TYPE_RESTORED, found.boardId(), this, found.value().getId());
  }
}

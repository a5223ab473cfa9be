package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;

import dev.boardwire.server.changes.Change;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;

/** The rules of checklists. */
final class Checklists extends Part<Checklist> {
  private final Contents contents;

  Checklists(Cards cards, Contents contents) {
    super(BoardStores.CHECKLIST, new Parent(cards, CHECKLISTS.CARD_ID), "name");
    this.contents = contents;
  }

  @Override
  Checklist complete(Change change, Found<Checklist> current, Checklist edited) {
    Texts.require(path("name"), edited.getName());
    return edited;
  }

  @Override
  String titleOf(Checklist checklist) {
    return checklist.getName();
  }

  @Override
  void checkMayDelete(Change change, Found<Checklist> found) {
    require(change, Permission.PERMISSION_EDIT_CARDS, found);
  }

  @Override
  void afterRestore(Change change, Found<Checklist> found) {
    contents.announce(
        change, EventType.EVENT_TYPE_RESTORED, found.boardId(), this, found.value().getId());
  }
}

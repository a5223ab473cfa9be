package dev.boardwire.server.boards.board;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.counts.WipLimits;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.ordering.Ranks;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.TrashKind;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The rules of boards themselves. */
public final class RootResource extends BoardResource<Board> {
  private static final String LINK_ALPHABET =
      "abcdefghijkmnopqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789";
  private static final int LINK_LENGTH = 8;

  public RootResource() {
    super(
        new ResourceType<>(
                BoardStores.BOARD, TrashKind.TRASH_KIND_BOARD, Permission.PERMISSION_EDIT_BOARD)
            .editable(
                "name",
                "description",
                "color",
                "archived",
                "settings",
                "settings.background",
                "settings.attachment_mode",
                "settings.client_json"));
  }

  @Override
  public void check(Board board) {
    Texts.require(path("name"), board.getName());
    Json.check(path("settings.client_json"), board.getSettings().getClientJson());
  }

  @Override
  protected Board resolve(WriteContext context, Located<Board> current, Board edited) {
    return edited.toBuilder().setSettings(edited.getSettings()).build();
  }

  @Override
  public String titleOf(Board board) {
    return board.getName();
  }

  @Override
  public void checkMayDelete(WriteContext context, Located<Board> found) {
    require(context, Permission.PERMISSION_DELETE_BOARD, found);
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Board> found) {
    context.record(Events.reload(found.boardId()));
  }

  /** Creates a board with one admin. */
  public Board add(
      WriteContext context, String id, Board given, List<FieldDefinition> fields, String adminId) {
    Board draft = prepare(context, given, id).toBuilder().addAllFields(fields).build();
    Board board = context.create(store, draft.getId(), draft);
    MembershipManager.set(context, board.getId(), adminId, ScopeRole.SCOPE_ROLE_ADMIN);
    return board;
  }

  /** Returns a new board for the caller to store, and stores what is kept beside it. */
  public Board prepare(WriteContext context, Board given, String id) {
    Located<Board> nowhere = new Located<>(Board.getDefaultInstance(), id, "", false);
    Board draft =
        draft(context, nowhere, given, Placement.getDefaultInstance()).toBuilder()
            .setId(id)
            .setShortLink(freeShortLink(context))
            .build();
    context.insertWithoutEvent(
        BoardStores.TALLY,
        BoardTally.newBuilder().setId(id).setLastActivityTime(context.time()).build());
    return draft;
  }

  private String freeShortLink(ReadContext context) {
    while (true) {
      StringBuilder link = new StringBuilder();
      for (byte random : KeyRing.random(LINK_LENGTH)) {
        link.append(LINK_ALPHABET.charAt(Byte.toUnsignedInt(random) % LINK_ALPHABET.length()));
      }
      if (idOfShortLink(context, link.toString()).isEmpty()) {
        return link.toString();
      }
    }
  }

  private Optional<String> idOfShortLink(ReadContext context, String link) {
    return context
        .sql()
        .select(BOARDS.ID)
        .from(BOARDS)
        .where(store.in(context), BOARDS.SHORT_LINK.eq(link))
        .fetchOptional(BOARDS.ID);
  }

  /** Opens a board by its short link. A refusal names the link, and never the id behind it. */
  Board getByShortLink(ReadContext context, String link) {
    Located<Board> found =
        idOfShortLink(context, link)
            .flatMap(id -> findVisible(context, id))
            .orElseThrow(() -> Refusal.notFound("board", link));
    context.authorize(found.boardId(), "board", link);
    return found.value();
  }

  /** Gives a new person a board to start with. */
  public void addStarterBoard(WriteContext context, Member person) {
    addBoard(
        context,
        Board.newBuilder().setName("Roadmap").build(),
        person.getId(),
        Stream.of("Now", "Next", "Later")
            .map(name -> Lane.newBuilder().setName(name).build())
            .toList(),
        List.of());
  }

  /**
   * Creates a board with one admin, and with custom fields, lanes and labels that have been
   * checked.
   */
  @CanIgnoreReturnValue
  public Board addBoard(
      WriteContext context,
      Board given,
      String adminId,
      List<Lane> firstLanes,
      List<Label> firstLabels) {
    Board board = add(context, Ids.next(), given, given.getFieldsList(), adminId);
    for (int index = 0; index < firstLanes.size(); index++) {
      context.create(
          BoardStores.LANE,
          board.getId(),
          WipLimits.withCardCount(
              PreferenceManager.withDefaultWidth(context, adminId, firstLanes.get(index))
                  .toBuilder()
                  .setBoardId(board.getId())
                  .setRank(Ranks.at(index))
                  .build(),
              0));
    }
    firstLabels.forEach(
        label ->
            context.create(
                BoardStores.LABEL,
                board.getId(),
                label.toBuilder().setBoardId(board.getId()).build()));
    return board;
  }
}

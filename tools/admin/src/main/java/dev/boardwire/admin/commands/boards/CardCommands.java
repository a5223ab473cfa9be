package dev.boardwire.admin.commands.boards;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.PlacementOptions;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Finder;
import dev.boardwire.client.Keys;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardTiming;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ListCardsResponse;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.MutationResult;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.UpdateCardRequest;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for cards. */
@Command(
    description = "Add, show, change and move cards.",
    footer = {
      "",
      "Examples:",
      "  boardwire card add Roadmap Now \"Book the venue\" --due 2027-01-31 --assignee me",
      "  boardwire card move Roadmap 1 Next --first"
    })
public final class CardCommands extends BaseCommand {
  public CardCommands(Invocation invocation) {
    super(invocation);
  }

  /** The option that makes a write depend on a claim. */
  static final class ClaimOption {
    @Option(
        names = "--claim",
        paramLabel = "CLAIM",
        description = "Refuse unless you still hold this claim on it.")
    String id = "";
  }

  /** The fields of a card that both adding and updating can set. */
  static final class Details {
    @Option(names = "--description", paramLabel = "TEXT", description = "The details.")
    @Nullable String description;

    @Option(
        names = "--priority",
        paramLabel = "LEVEL",
        description = "none, low, medium, high or urgent.")
    @Nullable Priority priority;

    @Option(names = "--start", paramLabel = "WHEN", description = "A day, a time, or none.")
    @Nullable Moment start;

    @Option(names = "--due", paramLabel = "WHEN", description = "A day, a time, or none.")
    @Nullable Moment due;

    @Option(names = "--done", negatable = true, description = "Mark its due date as met, or not.")
    @Nullable Boolean done;

    @Option(
        names = "--label",
        paramLabel = "LABEL",
        description = "Its labels: repeat it for each, or give it empty for none.")
    @Nullable List<String> labels;

    @Option(
        names = "--assignee",
        paramLabel = "MEMBER",
        description = "Its assignees: repeat it for each, or give it empty for none.")
    @Nullable List<String> assignees;

    @Option(
        names = "--cover",
        paramLabel = "COVER",
        description = "#RRGGBB, the address of a picture, an attachment's id, or empty for none.")
    @Nullable String cover;

    @Option(
        names = "--set",
        paramLabel = "FIELD=VALUE",
        description = "A custom field, which nothing clears. Repeat it for more.")
    Map<String, String> values = new LinkedHashMap<>();

    @Option(names = "--epic", paramLabel = "EPIC", description = "Its epic, or empty for none.")
    @Nullable String epic;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(Card.Builder card, BaseCommand command, String boardId) {
      NameResolver names = command.names();
      UpdateMaskBuilder edit = new UpdateMaskBuilder();
      if (!values.isEmpty()) {
        GridResolver.values(names.board(boardId).getFieldsList(), values, command.times.zone())
            .forEach(
                (key, value) ->
                    edit.set("values." + key, value, given -> card.putValues(key, given)));
      }
      return edit.set("description", description, card::setDescription)
          .set("priority", priority, card::setPriority)
          .set(
              "epic_id",
              epic,
              name -> card.setEpicId(name.isEmpty() ? "" : names.epic(boardId, name).getId()))
          .setMoment("start", start, card::setStart)
          .setMoment("due", due, card::setDue)
          .set("due_complete", done, card::setDueComplete)
          .setList(
              "label_ids",
              labels,
              given -> card.addAllLabelIds(idsOf(given, name -> names.label(boardId, name))))
          .setList(
              "assignee_ids",
              assignees,
              given -> card.addAllAssigneeIds(idsOf(given, names::member)))
          .set("assignee_names", assignees, given -> card.clearAssigneeNames())
          .set("cover", cover, given -> card.setCover(toCover(given)));
    }

    private static List<String> idsOf(List<String> given, Function<String, Message> find) {
      return given.stream().map(find).map(Finder::idOf).distinct().toList();
    }

    private static Cover.Builder toCover(String given) {
      Cover.Builder cover = Cover.newBuilder();
      return Finder.isId(given)
          ? cover.setAttachmentId(given)
          : given.contains(":") ? cover.setImageUrl(given) : cover.setColor(given);
    }
  }

  @Command(
      name = "list",
      description = "List the cards of a board by number, or of a lane in order.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", arity = "0..1", description = "The lane's name or id.")
          @Nullable String lane,
      @Option(names = "--archived", description = "Include archived cards.") boolean archived,
      @Mixin CardFilterOptions filter) {
    String boardId = names().board(board).getId();
    ListCardsRequest.Builder request =
        ListCardsRequest.newBuilder()
            .setIncludeArchived(archived)
            .setPageSize(1000)
            .setFilter(filter.toFilter(names(), boardId, invocation.zone()));
    if (lane == null) {
      request.setBoardId(boardId);
    } else {
      request.setLaneId(names().lane(boardId, lane).getId());
    }
    ListCardsResponse.Builder all = ListCardsResponse.newBuilder();
    do {
      all.clearNextPageToken().mergeFrom(wire().cards().listPage(request.build()));
      request.setPageToken(all.getNextPageToken());
    } while (!request.getPageToken().isEmpty());
    UnaryOperator<String> laneNames =
        NameResolver.remembering(id -> wire().lanes().get(id).getName());
    output.list(
        all.getCardsList(),
        "#, TITLE, LANE, PRIORITY, DUE, NOTE",
        card ->
            List.of(
                card.getNumber(),
                Formats.flag(card.getArchived(), "(archived) ") + card.getTitle(),
                laneNames.apply(card.getLaneId()),
                Formats.orBlank(card.getPriority()),
                times.of(card.getDue()),
                Formats.list(
                    Formats.of(
                        all.getTimingsOrDefault(card.getId(), CardTiming.getDefaultInstance())),
                    Formats.flag(card.hasClaim(), "claimed"),
                    Formats.flag(card.getBlocked(), "blocked"),
                    Formats.failuresOf(card))));
  }

  @Command(
      name = "add",
      description = "Add a card to a lane.",
      footer = {
        "",
        "Example:",
        "  boardwire card add Roadmap Now \"Book the venue\" --first --priority high"
      })
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String laneName,
      @Parameters(paramLabel = "TITLE", description = "Its title.") String title,
      @Option(
              names = "--key",
              paramLabel = "KEY",
              description = "Add it only if the board has never had a card with this key.")
          @Nullable String key,
      @Mixin PlacementOptions place,
      @Mixin Details details) {
    String boardId = names().board(board).getId();
    Lane lane = names().lane(boardId, laneName);
    Card.Builder draft = Card.newBuilder().setLaneId(lane.getId()).setTitle(title);
    details.applyTo(draft, this, boardId);
    CreateCardRequest request =
        CreateCardRequest.newBuilder()
            .setCard(draft)
            .setPlacement(place.toPlacement(other -> names().cardOn(boardId, other)))
            .build();
    if (key == null) {
      reportAdded(wire().cards().create(request).getCard(), lane);
      return;
    }
    if (key.isEmpty()) {
      throw CommandException.wrongUsage("--key must not be empty");
    }
    String id = Keys.cardIdOf(boardId, key);
    MutationResult result =
        wire().commit().createCard(request).withId(id).unlessExists().apply().getResults(0);
    if (result.getSkipped()) {
      reportEarlier(id);
    } else {
      reportAdded(result.getCreateCard().getCard(), lane);
    }
  }

  private void reportAdded(Card card, Lane lane) {
    output.result(
        card, "Added " + Formats.of(card) + " to " + placeOf(card, lane) + reviewOf(card));
  }

  private void reportEarlier(String id) {
    try {
      Card card = wire().cards().get(id);
      output.result(card, Formats.of(card) + " has that key already, so nothing was added");
    } catch (BoardwireException.NotFound gone) {
      output.result(
          Card.newBuilder().setId(id).build(),
          "A card with that key has been added before, and is deleted or out of your sight. Nothing was added");
    }
  }

  @Command(name = "show", description = "Show a card, with all that is on it.")
  void show(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String name) {
    new CardView(invocation).show(names().card(board, name));
  }

  @Command(
      name = "update",
      description = "Change a card.",
      footer = {
        "",
        "Example:",
        "  boardwire card update Roadmap 1 --due none --add-label Urgent --remove-assignee me"
      })
  void update(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String name,
      @Option(names = "--title", paramLabel = "TITLE", description = "A new title.")
          @Nullable String title,
      @Option(names = "--archived", negatable = true, description = "Archive it, or bring it back.")
          @Nullable Boolean archived,
      @Option(names = "--client-json", paramLabel = "JSON", description = "Any JSON, for clients.")
          @Nullable String clientJson,
      @Option(
              names = "--if-version",
              paramLabel = "N",
              description = "Refuse unless it is still at this version.")
          @Nullable Long version,
      @Mixin ClaimOption claim,
      @Mixin Details details,
      @Mixin CardListOptions lists) {
    Card current = names().card(board, name);
    Card.Builder draft = Card.newBuilder().setId(current.getId());
    UpdateMaskBuilder edit =
        details
            .applyTo(draft, this, current.getBoardId())
            .set("title", title, draft::setTitle)
            .set("archived", archived, draft::setArchived)
            .set("client_json", clientJson, draft::setClientJson);
    UpdateCardRequest.Builder request =
        UpdateCardRequest.newBuilder().setCard(draft).setClaimId(claim.id);
    lists.applyTo(request, names(), current.getBoardId());
    if (lists.isEmpty() || !edit.isEmpty()) {
      request.setUpdateMask(edit.mask());
    }
    Optional.ofNullable(version).ifPresent(request::setExpectedVersion);
    Card card = wire().cards().update(request.build()).getCard();
    output.result(card, "Updated " + Formats.of(card));
  }

  @Command(
      name = "move",
      description = "Move a card to a lane, on this board or another.",
      footer = {
        "",
        "Examples:",
        "  boardwire card move Roadmap 1 Next --after 4",
        "  boardwire card move Roadmap 1 \"To do\" --to-board Launch"
      })
  void move(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String name,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String laneName,
      @Option(
              names = "--to-board",
              paramLabel = "BOARD",
              description = "The board that the lane is on, if it is another.")
          @Nullable String toBoard,
      @Mixin ClaimOption claim,
      @Mixin PlacementOptions place,
      @Option(
              names = "--drop-values",
              description = "Leave behind the custom values that the other board cannot take.")
          boolean dropsValues,
      @Option(names = "--keep-claim", description = "Keep the claim that --claim names.")
          boolean keepsClaim) {
    Card current = names().card(board, name);
    String boardId = toBoard == null ? current.getBoardId() : names().board(toBoard).getId();
    Lane lane = names().lane(boardId, laneName);
    Card card =
        wire()
            .cards()
            .move(
                MoveCardRequest.newBuilder()
                    .setCardId(current.getId())
                    .setClaimId(claim.id)
                    .setLaneId(lane.getId())
                    .setPlacement(place.toPlacement(other -> names().cardOn(boardId, other)))
                    .setDropValues(dropsValues)
                    .setKeepClaim(keepsClaim)
                    .build())
            .getCard();
    output.result(
        card, "Moved " + Formats.of(card) + " to " + placeOf(card, lane) + reviewOf(card));
  }

  @Command(name = "duplicate", description = "Put a copy of a card after it, without its comments.")
  void duplicate(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String card) {
    Card copy = wire().cards().duplicate(names().card(board, card).getId()).getCard();
    output.result(copy, "Added " + Formats.of(copy) + reviewOf(copy));
  }

  @Command(name = "delete", description = "Put a card in the trash.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String name) {
    Card card = names().card(board, name);
    trashed(wire().cards().delete(card.getId()), Formats.of(card), card.getId());
  }

  private static String reviewOf(Card card) {
    return Formats.flag(
        card.hasReview(),
        " (" + Formats.list(Formats.of(card.getReview()), card.getReview().getDetail()) + ")");
  }

  private String placeOf(Card card, Lane asked) {
    return TerminalText.quote(asked.getName())
        + (card.getLaneId().equals(asked.getId())
            ? ""
            : ", and a rule took it on to "
                + TerminalText.quote(names().nameOfLane(card.getLaneId())))
        + Formats.flag(card.getArchived(), ". It is archived");
  }
}

package dev.boardwire.server.boards.templates;

import static dev.boardwire.server.platform.schema.Tables.BOARD_TEMPLATES;
import static dev.boardwire.server.platform.schema.Tables.LABELS;
import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_ACTIVE;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_BACKLOG;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_DONE;

import com.google.common.collect.Maps;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.api.BoardAutomations;
import dev.boardwire.server.boards.board.RootResource;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.LogRedactor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardTemplate;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.LaneWidth;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.UseTemplateResponse;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The rules of templates. */
public final class TemplateManager {
  static final Store<BoardTemplate> STORE =
      new Store<>(BOARD_TEMPLATES, BoardTemplate.getDefaultInstance());
  static final List<BoardTemplate> BUILT_IN =
      List.of(
          builtIn("blank"),
          builtIn(
              "kanban",
              lane("To Do", LANE_CATEGORY_BACKLOG),
              lane("In Progress", LANE_CATEGORY_ACTIVE),
              lane("Done", LANE_CATEGORY_DONE)),
          builtIn(
              "sprint",
              lane("Backlog", LANE_CATEGORY_BACKLOG),
              lane("To Do", LANE_CATEGORY_BACKLOG),
              lane("In Progress", LANE_CATEGORY_ACTIVE).toBuilder()
                  .setWidth(LaneWidth.LANE_WIDTH_WIDE)
                  .build(),
              lane("Review", LANE_CATEGORY_ACTIVE),
              lane("Done", LANE_CATEGORY_DONE).toBuilder()
                  .setWidth(LaneWidth.LANE_WIDTH_NARROW)
                  .build()));

  private final BoardResources resources;
  private final BoardAutomations automations;

  public TemplateManager(BoardResources resources, BoardAutomations automations) {
    this.automations = automations;
    this.resources = resources;
  }

  private static BoardTemplate builtIn(String name, Lane... lanes) {
    return BoardTemplate.newBuilder().setId(name).setName(name).addAllLanes(List.of(lanes)).build();
  }

  private static Lane lane(String name, LaneCategory category) {
    return Lane.newBuilder().setName(name).setCategory(category).build();
  }

  /**
   * Saves a board as a template, without relation fields, since they name tables that not everyone
   * may see.
   */
  BoardTemplate save(WriteContext context, String boardId, String givenName) {
    Board board = resources.boards().get(context, boardId);
    context.require(Permission.PERMISSION_CREATE_BOARDS);
    String name = givenName.strip();
    Texts.require("name", name);
    if (BUILT_IN.stream().anyMatch(each -> each.getName().equalsIgnoreCase(name))
        || !context.firstIds(STORE, Sql.sameText(BOARD_TEMPLATES.NAME, name), 1).isEmpty()) {
      throw Refusal.taken("name", Texts.quote(name));
    }
    BoardTemplate template =
        BoardTemplate.newBuilder()
            .setName(name)
            .setBoard(
                resources.boards().editablePartOf(board).toBuilder()
                    .clearName()
                    .clearArchived()
                    .addAllFields(
                        board.getFieldsList().stream()
                            .filter(field -> field.getType() != FieldType.FIELD_TYPE_RELATION)
                            .toList()))
            .addAllLanes(
                copyOf(context, resources.lanes(), boardId, LANES.ARCHIVED.isFalse(), LANES.RANK))
            .addAllLabels(
                copyOf(context, resources.labels(), boardId, DSL.noCondition(), LABELS.ID))
            .setAutomation(automations.read(context, boardId))
            .build();
    if (template.getSerializedSize() > Limits.MEBIBYTE) {
      throw Refusal.overLimit("A template can take at most 1 MiB");
    }
    return context.create(STORE, "", template);
  }

  private <M extends Message> List<M> copyOf(
      WriteContext context,
      BoardResource<M> kind,
      String boardId,
      Condition filter,
      Field<?> order) {
    List<String> ids =
        context.firstIds(
            kind.store,
            kind.under(context, resources.boards(), boardId, true).and(filter),
            Limits.TEMPLATE_PARTS + 1,
            order);
    if (ids.size() > Limits.TEMPLATE_PARTS) {
      throw Refusal.overLimit(
          "A template can have at most %d %ss".formatted(Limits.TEMPLATE_PARTS, kind.store.noun()));
    }
    context.prefetch(kind.store, ids);
    return ids.stream()
        .map(
            id ->
                ProtoFields.edit(
                    kind.editablePartOf(context.get(kind.store, id)),
                    copy -> {
                      ProtoFields.set(copy, "board_id", "");
                      ProtoFields.set(copy, "id", id);
                    }))
        .toList();
  }

  /** Deletes a template, and erases from the log what it copied from its board. */
  static void delete(WriteContext context, String id) {
    BoardTemplate template = context.get(STORE, id);
    if (!template.getCreatorId().equals(context.caller().memberId())
        && !context.rights().allows(Permission.PERMISSION_MANAGE_WORKSPACE)) {
      throw Refusal.denied("Only its creator or an admin can delete a template");
    }
    LogRedactor.blank(context, Set.of(id));
    context.delete(STORE, "", BoardTemplate.newBuilder().setId(id).build());
  }

  UseTemplateResponse use(WriteContext context, String id, Board given) {
    BoardTemplate template =
        BUILT_IN.stream()
            .filter(each -> each.getId().equals(id))
            .findAny()
            .or(() -> Ids.isUuid(id) ? context.find(STORE, id) : Optional.empty())
            .orElseThrow(() -> Refusal.notFound("template", Texts.quote(id)));
    Map<String, String> newIds =
        Maps.toMap(
            Stream.concat(
                    template.getLanesList().stream().map(Lane::getId),
                    template.getLabelsList().stream().map(Label::getId))
                .filter(old -> !old.isEmpty())
                .toList(),
            old -> Ids.next());
    Board board =
        resources
            .get(RootResource.class)
            .addBoard(
                context,
                template.getBoard().toBuilder()
                    .mergeFrom(resources.boards().editablePartOf(given))
                    .build(),
                context.caller().memberId(),
                template.getLanesList().stream()
                    .map(
                        lane ->
                            lane.toBuilder()
                                .setId(newIds.getOrDefault(lane.getId(), ""))
                                .setFailedLaneId(newIds.getOrDefault(lane.getFailedLaneId(), ""))
                                .build())
                    .toList(),
                template.getLabelsList().stream()
                    .map(
                        label ->
                            label.toBuilder().setId(newIds.getOrDefault(label.getId(), "")).build())
                    .toList());
    return UseTemplateResponse.newBuilder()
        .setBoard(board)
        .addAllWarnings(
            automations.install(
                context,
                board.getId(),
                template.getAutomation(),
                (noun, old) -> newIds.getOrDefault(old, "")))
        .build();
  }
}

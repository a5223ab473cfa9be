package dev.boardwire.server.transfer.formats.openpylon;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumDescriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.ordering.Ranks;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.transfer.boards.BoardOutline;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.formats.trello.TrelloJson;
import dev.boardwire.server.transfer.io.JsonFile;
import dev.boardwire.server.transfer.io.NullAsEmpty;
import dev.boardwire.v1.AttachmentMode;
import dev.boardwire.v1.Background;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneWidth;
import dev.boardwire.v1.Priority;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads an OpenPylon board. Older files lack many members, so any may be missing. */
public final class OpenPylonReader implements BoardOutline {
  private static final String STRAYS = "strays";

  record PylonColumn(
      @Nullable String title,
      @Nullable List<String> cardIds,
      @Nullable String width,
      @Nullable String color,
      @Nullable Boolean collapsed,
      @Nullable Double wipLimit) {}

  record PylonLabel(@Nullable String id, @Nullable String name, @Nullable String color) {}

  record PylonSettings(@Nullable String attachmentMode, @Nullable String background) {}

  record PylonItem(@Nullable String text, @Nullable Boolean checked) {}

  record PylonAttachment(@Nullable String name, @Nullable String path, @Nullable String mode) {}

  record PylonComment(@Nullable String text, @Nullable String createdAt) {}

  record PylonCard(
      @Nullable String title,
      @Nullable String description,
      @Nullable List<String> labels,
      @Nullable List<PylonItem> checklist,
      @Nullable String dueDate,
      @Nullable List<PylonAttachment> attachments,
      @Nullable String coverColor,
      @Nullable String priority,
      @Nullable List<PylonComment> comments,
      @Nullable String createdAt,
      @Nullable String updatedAt) {}

  private record PylonPosition(String laneId, long rank) {}

  private final JsonFile file;
  private final ImportSanitizer sanitizer;
  private final Board.Builder board = Board.newBuilder();
  private final List<Message> lanesAndLabels = new ArrayList<>();
  private final Map<String, PylonPosition> positions = new HashMap<>();

  public OpenPylonReader(JsonFile file, ImportSanitizer sanitizer) {
    this.file = file;
    this.sanitizer = sanitizer;
    Set<String> cardIds = new LinkedHashSet<>();
    String owner = "The board";
    file.read(
        (member, value) -> {
          switch (member) {
            case "title" -> board.setName(value.as(String.class).orElse(""));
            case "color" -> board.setColor(color(value.as(String.class).orElse(""), owner));
            case "createdAt" ->
                sanitizer
                    .time(value.as(String.class).orElse(""), "time of creation", owner)
                    .ifPresent(board::setCreateTime);
            case "updatedAt" ->
                sanitizer
                    .time(value.as(String.class).orElse(""), "time of change", owner)
                    .ifPresent(board::setUpdateTime);
            case "settings" ->
                value
                    .as(PylonSettings.class)
                    .ifPresent(
                        settings ->
                            board
                                .getSettingsBuilder()
                                .setAttachmentModeValue(
                                    constant(
                                        AttachmentMode.getDescriptor(),
                                        settings.attachmentMode(),
                                        owner))
                                .setBackgroundValue(
                                    constant(
                                        Background.getDescriptor(), settings.background(), owner)));
            case "columns" -> value.forEach(PylonColumn.class, this::addLane);
            case "labels" -> value.forEach(PylonLabel.class, this::addLabel);
            case "cards" ->
                value.forEachMember(
                    TrelloJson.Unread.class, (id, card) -> cardIds.add(sanitizer.hold(id)));
            default -> {}
          }
        });
    board.setName(sanitizer.name(board.getName(), Board.getDescriptor(), "name", owner));
    if (!cardIds.containsAll(positions.keySet())) {
      sanitizer.warn(
          "A column names %d cards that the file lacks.",
          Sets.difference(positions.keySet(), cardIds).size());
    }
    cardIds.removeAll(positions.keySet());
    if (!cardIds.isEmpty()) {
      sanitizer.warn(
          "%d cards are in no column, and were put in \"Without a column\".", cardIds.size());
      lanesAndLabels.add(Lane.newBuilder().setId(STRAYS).setName("Without a column").build());
      cardIds.forEach(
          id -> positions.put(id, new PylonPosition(STRAYS, Ranks.at(positions.size()))));
    }
  }

  private void addLane(PylonColumn column) {
    String id = Integer.toString(lanesAndLabels.size());
    String owner = "Column " + Texts.quote(NullAsEmpty.text(column.title()));
    Lane lane =
        Lane.newBuilder()
            .setId(id)
            .setName(sanitizer.name(column.title(), Lane.getDescriptor(), "name", owner))
            .setColor(color(column.color(), owner))
            .setWidthValue(constant(LaneWidth.getDescriptor(), column.width(), owner))
            .setCollapsed(NullAsEmpty.isSet(column.collapsed()))
            .setWipLimit(wipLimit(Objects.requireNonNullElse(column.wipLimit(), 0.0), owner))
            .build();
    lanesAndLabels.add(sanitizer.hold(lane));
    NullAsEmpty.all(column.cardIds())
        .forEach(
            cardId ->
                positions.putIfAbsent(
                    sanitizer.hold(cardId), new PylonPosition(id, Ranks.at(positions.size()))));
  }

  private int wipLimit(double given, String owner) {
    if (given >= 0 && given == (int) given) {
      return (int) given;
    }
    sanitizer.warn("%s had a WIP limit that is not a count of cards, which was left out.", owner);
    return 0;
  }

  private void addLabel(PylonLabel given) {
    String owner = "Label " + Texts.quote(NullAsEmpty.text(given.name()));
    Label label =
        Label.newBuilder()
            .setId(NullAsEmpty.text(given.id()))
            .setName(sanitizer.text(given.name(), Label.getDescriptor(), "name", owner))
            .setColor(color(given.color(), owner))
            .build();
    lanesAndLabels.add(sanitizer.hold(label));
  }

  private String color(@Nullable String given, String owner) {
    String text = NullAsEmpty.text(given).strip();
    return text.matches("[0-9]{1,3}(\\.[0-9]+)?")
        ? OklchHues.toHex(Double.parseDouble(text))
        : sanitizer.color(text, owner);
  }

  /** Returns the number of the constant that a word ends, or 0. */
  private int constant(EnumDescriptor type, @Nullable String given, String owner) {
    String word = NullAsEmpty.text(given).strip().toUpperCase(Locale.ROOT);
    Optional<EnumValueDescriptor> found =
        type.getValues().stream().filter(value -> value.getName().endsWith("_" + word)).findAny();
    if (found.isEmpty() && !word.isEmpty() && !word.equals("NONE")) {
      sanitizer.warn(
          "%s had the unknown setting %s, which was left out.",
          owner, Texts.quote(NullAsEmpty.text(given)));
    }
    return found.map(EnumValueDescriptor::getNumber).orElse(0);
  }

  @Override
  public Board board() {
    return board.build();
  }

  @Override
  public void read(Consumer<Message> rows) {
    lanesAndLabels.forEach(rows);
    file.read(
        (member, value) -> {
          if (member.equals("cards")) {
            value.forEachMember(PylonCard.class, (id, card) -> readCard(id, card, rows));
          }
        });
  }

  private void readCard(String key, PylonCard given, Consumer<Message> rows) {
    String id = "card " + key;
    String owner = "Card " + Texts.quote(NullAsEmpty.text(given.title()));
    PylonPosition position = requireNonNull(positions.get(key));
    Descriptor type = Card.getDescriptor();
    Card.Builder card =
        Card.newBuilder()
            .setId(id)
            .setLaneId(position.laneId())
            .setRank(position.rank())
            .setTitle(sanitizer.name(given.title(), type, "title", owner))
            .setDescription(sanitizer.text(given.description(), type, "description", owner))
            .addAllLabelIds(
                sanitizer.values(
                    NullAsEmpty.all(given.labels()), type, "label_ids", "labels", owner))
            .setPriorityValue(constant(Priority.getDescriptor(), given.priority(), owner))
            .setCover(Cover.newBuilder().setColor(color(given.coverColor(), owner)));
    sanitizer.moment(given.dueDate(), "due date", owner).ifPresent(card::setDue);
    sanitizer.time(given.createdAt(), "time of creation", owner).ifPresent(card::setCreateTime);
    sanitizer
        .time(given.updatedAt(), "time of change", owner)
        .ifPresent(time -> card.setUpdateTime(time).setLastActivityTime(time));
    rows.accept(card.build());
    if (!NullAsEmpty.all(given.checklist()).isEmpty()) {
      rows.accept(Checklist.newBuilder().setId(id).setCardId(id).setName("Checklist").build());
    }
    for (PylonItem item : NullAsEmpty.all(given.checklist())) {
      rows.accept(
          CheckItem.newBuilder()
              .setChecklistId(id)
              .setText(
                  sanitizer.name(
                      item.text(), CheckItem.getDescriptor(), "text", "An item of " + owner))
              .setDone(NullAsEmpty.isSet(item.checked()))
              .build());
    }
    NullAsEmpty.all(given.attachments())
        .forEach(
            file ->
                sanitizer
                    .attachment(id, file.name(), file.path(), owner)
                    .map(
                        link ->
                            ProtoFields.edit(
                                link,
                                draft ->
                                    ProtoFields.set(
                                        draft,
                                        "mode",
                                        constant(AttachmentMode.getDescriptor(), file.mode(), owner)
                                                == AttachmentMode.ATTACHMENT_MODE_COPY_VALUE
                                            ? "copy"
                                            : "link")))
                    .ifPresent(rows));
    NullAsEmpty.all(given.comments())
        .forEach(
            comment ->
                sanitizer
                    .comment(
                        id,
                        comment.text(),
                        "",
                        sanitizer.time(comment.createdAt(), "comment's time", owner),
                        owner)
                    .ifPresent(rows));
  }
}

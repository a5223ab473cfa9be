package dev.boardwire.server.transfer.formats.boardwire;

import com.google.common.collect.Sets;
import com.google.common.hash.Hashing;
import com.google.common.io.MoreFiles;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.server.boards.api.BoardAutomations;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.transfer.boards.BoardAssembler;
import dev.boardwire.server.transfer.boards.BoardOutline;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.boards.PortableFields;
import dev.boardwire.server.transfer.io.JsonFile;
import dev.boardwire.server.transfer.io.NullAsEmpty;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardAutomation;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.FieldDefinition;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads Boardwire's JSON. It trusts none of it, since the file may have been written by anyone. */
public final class BoardJsonReader implements BoardOutline {
  private static final JsonFormat.Parser STRICT = JsonFormat.parser();
  private static final String EMPTY_FILE = Hashing.sha256().hashBytes(new byte[0]).toString();

  @SuppressWarnings("ArrayRecordComponent") // It is only read.
  record Chunk(@Nullable String sha256, byte @Nullable [] chunk) {}

  private final JsonFile file;
  private final Set<String> members;
  private final BoardResources resources;
  private final ImportSanitizer sanitizer;
  private final Board board;
  private final BoardAutomation automation;
  private final Map<String, Long> fileSizes = new HashMap<>(Map.of(EMPTY_FILE, 0L));

  public BoardJsonReader(
      JsonFile file,
      Set<String> members,
      BoardResources resources,
      ImportSanitizer sanitizer,
      UnaryOperator<List<FieldDefinition>> checkFields,
      BoardAutomations automations) {
    this.file = file;
    this.members = members;
    this.resources = resources;
    this.sanitizer = sanitizer;
    ObjectNode head = Json.object();
    file.read(
        (member, value) -> {
          if (Set.of("format", "version", "board").contains(member)) {
            value.as(JsonNode.class).ifPresent(node -> head.set(member, node));
          }
        });
    if (!Json.toWords(head.path("format")).equals(BoardJsonWriter.FORMAT)) {
      throw file.notExpected("its format is not \"" + BoardJsonWriter.FORMAT + "\"");
    }
    int version = head.path("version").asInt(0);
    if (version > BoardJsonWriter.VERSION) {
      throw Refusal.badFile(
          "The file is in version %d of the format, from a newer Boardwire. This one reads up to version %d, so upgrade it"
              .formatted(version, BoardJsonWriter.VERSION));
    }
    if (version < 1 || !head.has("board")) {
      throw file.notExpected("it needs a \"version\" and a \"board\"");
    }
    Set<String> known =
        new HashSet<>(Set.of("format", "version", "board", "files", "gates", "rules", "schedules"));
    kinds().forEach(kind -> known.add(BoardAssembler.memberOf(kind)));
    new TreeSet<>(Sets.difference(members, known))
        .forEach(member -> sanitizer.warn("The file's %s was left out.", Texts.quote(member)));
    Board given = (Board) parse("board", head.path("board"), Board.getDefaultInstance());
    board =
        given.toBuilder()
            .clearFields()
            .addAllFields(checkFields.apply(given.getFieldsList()))
            .build();
    automation = automations.checkedFromFile(readAutomation());
  }

  private BoardAutomation readAutomation() {
    BoardAutomation.Builder read = BoardAutomation.newBuilder();
    AtomicLong bytes = new AtomicLong();
    for (FieldDescriptor list : BoardAutomation.getDescriptor().getFields()) {
      if (members.contains(list.getJsonName())) {
        file.forEach(
            list.getJsonName(),
            JsonNode.class,
            json -> {
              Message part =
                  parse(
                      list.getJsonName() + "[" + read.getRepeatedFieldCount(list) + "]",
                      json,
                      read.newBuilderForField(list).build());
              if (read.getRepeatedFieldCount(list) == Limits.TEMPLATE_PARTS
                  || bytes.addAndGet(part.getSerializedSize()) > Limits.MEBIBYTE) {
                throw Refusal.overLimit(
                    "A board's file can have at most %d gates, and 1 MiB of gates, rules and schedules"
                        .formatted(Limits.TEMPLATE_PARTS));
              }
              read.addRepeatedField(list, part);
            });
      }
    }
    return read.build();
  }

  @Override
  public BoardAutomation automation() {
    return automation;
  }

  private Stream<BoardResource<?>> kinds() {
    return resources.all().stream().filter(kind -> !kind.equals(resources.boards()));
  }

  private Message parse(String place, JsonNode json, Message prototype) {
    Message.Builder message = prototype.newBuilderForType();
    try {
      STRICT.merge(Json.write(storable(place, json)), message);
    } catch (InvalidProtocolBufferException misfit) {
      throw Refusal.badFile(
          "In "
              + place
              + ": "
              + Texts.line(String.valueOf(misfit.getMessage()).replace("boardwire.v1.", ""), 200));
    }
    // The database keeps microseconds, and history must say what it does.
    Message row = message.build();
    for (CommonField time : CommonField.TIMES) {
      time.get(row, Timestamp.class)
          .ifPresent(value -> time.set(message, Times.toTimestamp(Times.toInstant(value))));
    }
    return message.build();
  }

  private JsonNode storable(String place, JsonNode json) {
    if (json.isString() && !Texts.isStorable(json.stringValue())) {
      sanitizer.warn("%s had a NUL or a broken character, which was dropped.", place);
      return Json.text(Texts.storable(json.stringValue()));
    }
    if (json instanceof ObjectNode object) {
      object.properties().forEach(member -> member.setValue(storable(place, member.getValue())));
    } else if (json instanceof ArrayNode array) {
      IntStream.range(0, array.size())
          .forEach(index -> array.set(index, storable(place, array.path(index))));
    }
    return json;
  }

  /** Puts each file together at a path, checks its hash, and hands it over. */
  public void storeFiles(Path scratch, BiConsumer<String, Path> consumer) {
    StringBuilder current = new StringBuilder();
    Runnable finish =
        () -> {
          if (!current.isEmpty()) {
            finishFile(current.toString(), scratch, consumer);
          }
        };
    try {
      file.forEach(
          "files",
          Chunk.class,
          chunk -> {
            String sha256 = NullAsEmpty.text(chunk.sha256());
            if (!sha256.contentEquals(current)) {
              finish.run();
              current.replace(0, current.length(), sha256);
            }
            append(scratch, Objects.requireNonNullElse(chunk.chunk(), new byte[0]));
          });
      finish.run();
    } finally {
      scratch.toFile().delete();
    }
  }

  private static void append(Path scratch, byte[] bytes) {
    try {
      if (Files.size(
              Files.write(scratch, bytes, StandardOpenOption.CREATE, StandardOpenOption.APPEND))
          > Limits.FILE_BYTES) {
        throw Refusal.overLimit(
            "An attachment can be at most " + Limits.FILE_BYTES / Limits.MEBIBYTE + " MiB");
      }
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  private void finishFile(String sha256, Path scratch, BiConsumer<String, Path> consumer) {
    try {
      if (!MoreFiles.asByteSource(scratch).hash(Hashing.sha256()).toString().equals(sha256)) {
        throw Refusal.badFile(
            "In files, the content of " + Texts.quote(sha256) + " is damaged: it has another hash");
      }
      fileSizes.put(sanitizer.hold(sha256), Files.size(scratch));
      if (fileSizes.size() > Limits.IMPORT_THINGS) {
        throw BoardAssembler.tooMany();
      }
      consumer.accept(sha256, scratch);
      Files.delete(scratch);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  @Override
  public Board board() {
    return board;
  }

  @Override
  public void read(Consumer<Message> rows) {
    PortableFields fields = new PortableFields(board.getFieldsList());
    kinds()
        .filter(kind -> members.contains(BoardAssembler.memberOf(kind)))
        .forEach(
            kind -> {
              AtomicInteger index = new AtomicInteger();
              file.forEach(
                  BoardAssembler.memberOf(kind),
                  JsonNode.class,
                  json -> {
                    String place =
                        BoardAssembler.memberOf(kind) + "[" + index.getAndIncrement() + "]";
                    rows.accept(
                        trusted(
                            place,
                            kind.exportedPartOf(parse(place, json, kind.store.prototype())),
                            fields));
                  });
            });
  }

  /** A file cannot name members, nor attach by its hash a file that it does not hold. */
  private Message trusted(String place, Message row, PortableFields fields) {
    if (row instanceof Card card) {
      return fields.checked(card).toBuilder().clearAssigneeIds().build();
    } else if (row instanceof CheckItem item) {
      return item.toBuilder().clearAssigneeId().build();
    } else if (row instanceof Comment comment) {
      return comment.toBuilder()
          .setAuthorName(Texts.cut(comment.getAuthorName(), ImportSanitizer.NAME_CHARACTERS))
          .build();
    } else if (row instanceof Attachment attachment) {
      Long size =
          attachment.getSha256().isEmpty()
              ? Long.valueOf(0)
              : fileSizes.get(attachment.getSha256());
      if (size == null) {
        throw Refusal.badFile("In " + place + ", sha256: the content is not in files");
      }
      return attachment.toBuilder().setSizeBytes(size).build();
    }
    return row;
  }
}

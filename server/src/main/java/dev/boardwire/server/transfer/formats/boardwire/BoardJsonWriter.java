package dev.boardwire.server.transfer.formats.boardwire;

import com.google.common.collect.Lists;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.transfer.boards.BoardAssembler;
import dev.boardwire.server.transfer.boards.BoardRowReader;
import dev.boardwire.server.transfer.boards.PortableFields;
import dev.boardwire.server.transfer.io.ExportStream;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardAutomation;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.WikiLink;
import java.util.Base64;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes a board as Boardwire's JSON: the contract's messages, with people by their names. */
public record BoardJsonWriter(
    BoardRowReader live, BoardAutomation automation, ExportStream output, boolean withFiles) {
  static final String FORMAT = "boardwire-board";
  static final int VERSION = 1;

  private static final JsonFormat.Printer PRINTER =
      JsonFormat.printer().omittingInsignificantWhitespace().sortingMapKeys();

  public void write() {
    Board board =
        live.resources().boards().exportedPartOf(live.board()).toBuilder()
            .addAllFields(Lists.transform(live.board().getFieldsList(), PortableFields::toPortable))
            .build();
    output.write(
        "{\"format\": \"%s\", \"version\": %d,\n\"board\": %s"
            .formatted(FORMAT, VERSION, toJson(board)));
    Map<String, Attachment> files = new LinkedHashMap<>();
    Set<String> ids = new HashSet<>(Set.of(board.getId()));
    for (BoardResource<?> kind : live.resources().all()) {
      if (kind.equals(live.resources().boards())) {
        continue;
      }
      output.writeMember(
          BoardAssembler.memberOf(kind),
          "[]",
          elements ->
              live.read(
                  kind,
                  row -> {
                    if (row instanceof Attachment file && !file.getSha256().isEmpty()) {
                      if (!withFiles) {
                        return;
                      }
                      files.putIfAbsent(
                          file.getSha256(),
                          Attachment.newBuilder()
                              .setSha256(file.getSha256())
                              .setSizeBytes(file.getSizeBytes())
                              .build());
                    }
                    if (!(row instanceof WikiLink link) || ids.contains(link.getTargetId())) {
                      ids.add(ProtoFields.text(row, "id"));
                      elements.accept(toJson(kind.exportedPartOf(withNames(row))));
                    } else {
                      output.warn("The wiki's links to what is not on the board were left out.");
                    }
                  }));
    }
    automation
        .getAllFields()
        .forEach(
            (field, parts) ->
                output.writeMember(
                    field.getJsonName(),
                    "[]",
                    elements ->
                        ((List<?>) parts)
                            .forEach(part -> elements.accept(toJson((Message) part)))));
    output.writeMember(
        "files",
        "[]",
        elements ->
            files
                .values()
                .forEach(
                    file ->
                        FileStore.read(
                            live.context(),
                            file,
                            chunk ->
                                elements.accept(
                                    "{\"sha256\":\""
                                        + file.getSha256()
                                        + "\",\"chunk\":\""
                                        + Base64.getEncoder().encodeToString(chunk.toByteArray())
                                        + "\"}"))));
    output.write("}\n");
  }

  private Message withNames(Message row) {
    if (row instanceof Card card) {
      return card.toBuilder()
          .clearAssigneeIds()
          .clearAssigneeNames()
          .addAllAssigneeNames(live.assigneesOf(card))
          .clearValues()
          .putAllValues(PortableFields.valuesOf(live.context(), live.board(), card))
          .build();
    } else if (row instanceof CheckItem item && !item.getAssigneeId().isEmpty()) {
      return item.toBuilder()
          .clearAssigneeId()
          .setAssigneeName(MemberManager.nameOf(live.context(), item.getAssigneeId()))
          .build();
    } else if (row instanceof Comment comment && !comment.getAuthorId().isEmpty()) {
      return comment.toBuilder()
          .setAuthorName(MemberManager.nameOf(live.context(), comment.getAuthorId()))
          .build();
    }
    return row;
  }

  private static String toJson(Message message) {
    try {
      return PRINTER.print(message);
    } catch (InvalidProtocolBufferException impossible) {
      throw new IllegalStateException(impossible);
    }
  }
}

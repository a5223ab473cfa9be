package dev.boardwire.server.transfer;

import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.transfer.boards.BoardAssembler;
import dev.boardwire.server.transfer.boards.BoardImport;
import dev.boardwire.server.transfer.boards.BoardStaging;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.boards.PortableFields;
import dev.boardwire.server.transfer.boards.PreparedBoard;
import dev.boardwire.server.transfer.formats.boardwire.BoardJsonReader;
import dev.boardwire.server.transfer.formats.cardsheet.CardSheetReader;
import dev.boardwire.server.transfer.formats.openpylon.OpenPylonReader;
import dev.boardwire.server.transfer.formats.trello.TrelloBoardReader;
import dev.boardwire.server.transfer.io.JsonFile;
import dev.boardwire.server.transfer.sheets.TableFile;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportBoardResponse;
import dev.boardwire.v1.ImportProgress;
import dev.boardwire.v1.ImportResult;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Function;

/** Tells what kind of file a board is in, and imports it. */
record BoardFileImporter(
    WriteExecutor writer,
    ReadExecutor reader,
    BoardResources resources,
    BoardStaging staging,
    FileStore files) {
  ImportBoardResponse importBoard(UploadReceiver.ReceivedUpload<ImportBoardRequest> arrived) {
    ImportBoardRequest request = arrived.request();
    Caller caller = arrived.caller();
    Set<String> storedHashes = new HashSet<>();
    return writer
        .<ImportBoardResponse>findResponse(caller, request)
        .orElseGet(
            () ->
                files.releasingOnFailure(
                    caller.workspaceId(),
                    storedHashes,
                    () -> {
                      BoardImport work =
                          new BoardImport(
                              writer,
                              staging,
                              caller,
                              open(arrived, storedHashes),
                              arrived.progress(),
                              context -> {});
                      Function<ImportResult, ImportBoardResponse> respond =
                          result -> ImportBoardResponse.newBuilder().setResult(result).build();
                      return request.getDryRun()
                          ? respond.apply(work.preview())
                          : work.run(request, respond);
                    }));
  }

  private PreparedBoard open(
      UploadReceiver.ReceivedUpload<ImportBoardRequest> arrived, Set<String> storedHashes) {
    ImportBoardRequest request = arrived.request();
    if (!startsLikeJson(arrived.file())) {
      TableFile table =
          new TableFile(arrived.file(), request.getOptions(), true, arrived.progress());
      return new BoardAssembler(
          resources, new CardSheetReader(table, request), request.getName(), table.sanitizer);
    }
    JsonFile file = new JsonFile(arrived.file(), "a board's export");
    Set<String> members = new HashSet<>();
    file.read(
        (member, value) -> {
          members.add(members.size() < Limits.FIELDS ? member : "");
          value.skip();
        });
    if (members.contains("_format")) {
      throw Refusal.badFile(
          "This is an export of WeKan, which cannot be imported as JSON. Export the board from WeKan as CSV, and import that");
    }
    ImportSanitizer sanitizer = new ImportSanitizer();
    if (members.contains("format") && !members.contains("lists")) {
      BoardJsonReader own =
          new BoardJsonReader(
              file,
              members,
              resources,
              sanitizer,
              given ->
                  reader.run(arrived.caller(), context -> PortableFields.checked(context, given)),
              staging.automations());
      own.storeFiles(
          arrived.file().resolveSibling(arrived.file().getFileName() + ".part"),
          (sha256, path) -> {
            if (request.getDryRun()) {
              return;
            }
            storedHashes.add(sha256);
            arrived
                .progress()
                .accept(ImportProgress.newBuilder().setTotal(storedHashes.size()).build());
            files.put(arrived.caller().workspaceId(), sha256, path);
          });
      return new BoardAssembler(resources, own, request.getName(), sanitizer);
    }
    return members.contains("columns")
        ? new BoardAssembler(
            resources, new OpenPylonReader(file, sanitizer), request.getName(), sanitizer)
        : new TrelloBoardReader(file, request.getName());
  }

  /**
   * Tells whether a file starts like JSON, in UTF-8 or UTF-16, with or without a byte order mark or
   * a comment. An empty file counts too.
   */
  private static boolean startsLikeJson(Path file) {
    try (InputStream input = Files.newInputStream(file)) {
      String start =
          new String(input.readNBytes(4 * Limits.KIBIBYTE), StandardCharsets.ISO_8859_1)
              .replaceAll("[\\x00\\xEF\\xBB\\xBF\\xFE\\xFF\\s]", "");
      return start.isEmpty() || start.matches("(?s)(\\{|\\[[\\]{\"0-9]|/[/*]).*");
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }
}

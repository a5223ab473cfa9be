package dev.boardwire.server.app;

import dev.boardwire.server.content.files.FileSender;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.content.files.Thumbnails;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.content.trash.TrashSweepTask;

/** Wires uploads, downloads, the store of files and the trash. */
final class ContentModule {
  final UploadReceiver uploads;
  final FileStore files;
  final FileSender sender;
  final Thumbnails thumbnails;
  final TrashBin trash = new TrashBin();

  ContentModule(Registrations node, EngineModule engine) {
    Platform platform = engine.platform;
    uploads =
        node.own(
            new UploadReceiver(
                engine.reader, engine.quotas, platform.folder().uploads(), platform.clock()));
    files = new FileStore(platform.database(), engine.writer, engine.reader, platform.clock());
    sender = node.own(new FileSender(engine.reader));
    thumbnails = node.own(new Thumbnails(engine.reader, platform.folder().uploads()));
    node.run(files, new TrashSweepTask(engine.writer, trash));
  }
}

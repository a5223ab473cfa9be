package dev.boardwire.server.asking.sessions;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.boardwire.server.content.files.FileSender;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.secrets.Signer;
import dev.boardwire.v1.DownloadSessionFileRequest;
import dev.boardwire.v1.DownloadSessionFileResponse;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionFile;
import dev.boardwire.v1.SessionServiceGrpc;
import dev.boardwire.v1.UploadSessionFileRequest;
import dev.boardwire.v1.UploadSessionFileResponse;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** Takes and sends the files that come with questions. */
public final class SessionFileService implements RpcService, AutoCloseable {
  private static final UploadReceiver.Limit LIMIT =
      new UploadReceiver.Limit(
          Limits.FILE_BYTES,
          "A file can be at most " + Limits.FILE_BYTES / Limits.MEBIBYTE + " MiB");

  private final UploadReceiver uploads;
  private final FileStore files;
  private final FileSender sender;
  private final Signer signer;
  private final WorkerPool workers = new WorkerPool("uploads for questions", 1);

  public SessionFileService(
      UploadReceiver uploads, FileStore files, FileSender sender, KeyRing keys) {
    this.uploads = uploads;
    this.files = files;
    this.sender = sender;
    signer = keys.signerFor("session files");
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.receive(SessionServiceGrpc.getUploadSessionFileMethod(), this::uploadSessionFile);
    rpcs.stream(SessionServiceGrpc.getDownloadSessionFileMethod(), this::downloadSessionFile);
  }

  private StreamObserver<UploadSessionFileRequest> uploadSessionFile(
      StreamObserver<UploadSessionFileResponse> responses) {
    return uploads.receive(
        new UploadReceiver.UploadKind<>(
            UploadSessionFileRequest.getDefaultInstance(),
            UploadSessionFileResponse.getDefaultInstance(),
            LIMIT,
            workers,
            (context, first) -> Texts.require("name", first.getName()),
            this::store),
        responses);
  }

  /**
   * Knowing a file's hash must not be a way to read it, so the token proves that its holder sent
   * the file.
   */
  private UploadSessionFileResponse store(
      UploadReceiver.ReceivedUpload<UploadSessionFileRequest> arrived) {
    UploadSessionFileRequest request = arrived.request();
    String sha256 = HexFormat.of().formatHex(request.getChunk().toByteArray());
    SessionFile file =
        SessionFile.newBuilder()
            .setName(request.getName())
            .setMediaType(request.getMediaType())
            .setSha256(sha256)
            .setSizeBytes(files.put(arrived.caller().workspaceId(), sha256, arrived.file()))
            .build();
    return UploadSessionFileResponse.newBuilder()
        .setFile(file)
        .setUploadToken(signer.signBytes(file.toByteArray(), ownerOf(arrived.caller())))
        .build();
  }

  private static byte[] ownerOf(Caller caller) {
    return (caller.workspaceId() + caller.memberId()).getBytes(UTF_8);
  }

  /** Returns the files that a caller's upload tokens stand for. */
  List<SessionFile> uploadedBy(Caller caller, List<String> tokens) {
    List<SessionFile> found = new ArrayList<>();
    for (String token : tokens) {
      try {
        found.add(
            SessionFile.parseFrom(
                signer
                    .verifyBytes(token, ownerOf(caller))
                    .orElseThrow(
                        () ->
                            Refusal.invalid(
                                "upload_tokens[" + found.size() + "]",
                                "is not the token of a file that you have uploaded"))));
      } catch (InvalidProtocolBufferException exception) {
        throw new IllegalStateException("A signed upload token is damaged", exception);
      }
    }
    return found;
  }

  /** Keeps the files of a question that is being opened. */
  static void keep(WriteContext context, List<SessionFile> uploaded) {
    for (SessionFile file : uploaded) {
      if (!FileStore.isWhole(context, file.getSha256(), file.getSizeBytes())) {
        throw Refusal.invalid(
            "upload_tokens[" + uploaded.indexOf(file) + "]",
            "is of a file that has been cleared away. Upload it again");
      }
      FileStore.keepForSession(context, file.getSha256());
    }
  }

  /** Returns one of a session's files, or refuses an index that it does not have. */
  public static SessionFile get(Session session, int index) {
    if (index >= session.getFilesCount()) {
      throw Refusal.notFound("file", Integer.toString(index));
    }
    return session.getFiles(index);
  }

  private void downloadSessionFile(
      DownloadSessionFileRequest request, StreamObserver<DownloadSessionFileResponse> responses) {
    sender.stream(
        responses,
        request.getOffset(),
        context -> {
          Session session = SessionManager.get(context, request.getSessionId());
          if (!session.getGateId().isEmpty() && !SessionManager.takesReplies(context, session)) {
            throw Refusal.denied(
                "A gate's session gives access to its card's files only while it is open");
          }
          SessionFile file = get(session, request.getIndex());
          return new FileSender.ReadableFile<>(
              file.getSha256(),
              file.getSizeBytes(),
              DownloadSessionFileResponse.newBuilder().setFile(file).build());
        },
        chunk -> DownloadSessionFileResponse.newBuilder().setChunk(chunk).build());
  }

  @Override
  public void close() {
    workers.close();
  }
}

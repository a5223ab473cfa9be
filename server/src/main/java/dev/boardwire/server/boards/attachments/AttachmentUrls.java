package dev.boardwire.server.boards.attachments;

import dev.boardwire.server.content.files.FileSender;
import dev.boardwire.server.content.files.Thumbnails;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.http.HttpDownload;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.JsonReplies;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.secrets.Signer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.CreateAttachmentUrlRequest;
import dev.boardwire.v1.CreateAttachmentUrlResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Signs addresses for files, and serves them. An address stands for its maker's token, for one file
 * and a short time, so each request is checked as a download of theirs would be.
 */
public final class AttachmentUrls implements RpcService {
  private static final String PATH = "/files/";
  private static final String THUMBNAIL = "/thumbnail";
  private static final byte[] NO_CONTEXT = {};
  private static final RpcInfo DOWNLOAD =
      RpcInfo.of(AttachmentServiceGrpc.getDownloadAttachmentMethod());
  private static final Duration LIFE = Duration.ofMinutes(15);

  /** An address stays the same for this long, so that a browser's cache is of use. */
  private static final Duration STEP = Duration.ofMinutes(5);

  /** What an address says. */
  private record SignedAddress(Caller caller, String attachmentId) {}

  private final ReadExecutor reader;
  private final AttachmentResource attachments;
  private final FileSender sender;
  private final Thumbnails thumbnails;
  private final Signer signer;
  private final Supplier<String> publicUrl;

  public AttachmentUrls(
      ReadExecutor reader,
      AttachmentResource attachments,
      FileSender sender,
      Thumbnails thumbnails,
      KeyRing keys,
      Supplier<String> publicUrl) {
    this.reader = reader;
    this.attachments = attachments;
    this.sender = sender;
    this.thumbnails = thumbnails;
    signer = keys.signerFor("attachment addresses");
    this.publicUrl = publicUrl;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(AttachmentServiceGrpc.getCreateAttachmentUrlMethod(), this::createAttachmentUrl);
  }

  public List<HttpRoute> routes() {
    return List.of(
        HttpRoute.download(PATH + "{token}", this::download, JsonReplies::failure),
        HttpRoute.downloadLater(PATH + "{token}" + THUMBNAIL, this::thumbnail));
  }

  private CreateAttachmentUrlResponse createAttachmentUrl(
      ReadContext context, CreateAttachmentUrlRequest request) {
    List<String> ids =
        Stream.concat(Stream.of(request.getAttachmentId()), request.getAttachmentIdsList().stream())
            .filter(id -> !id.isEmpty())
            .toList();
    Texts.require("attachment_id", String.join("", ids));
    Instant expiry =
        Instant.ofEpochSecond(context.now().getEpochSecond() / STEP.toSeconds() * STEP.toSeconds())
            .plus(LIFE);
    Caller caller = context.caller();
    CreateAttachmentUrlResponse.Builder response =
        CreateAttachmentUrlResponse.newBuilder().setExpireTime(Times.toTimestamp(expiry));
    context.prefetch(attachments.store, ids);
    for (String id : ids) {
      Attachment file = attachments.getFile(context, id);
      String url =
          publicUrl.get()
              + PATH
              + signer.sign(
                  String.join(
                      " ",
                      caller.workspaceId(),
                      caller.memberId(),
                      caller.tokenId(),
                      file.getId(),
                      Long.toString(expiry.getEpochSecond())),
                  NO_CONTEXT);
      response
          .addUrlsBuilder()
          .setAttachmentId(file.getId())
          .setUrl(url)
          .setThumbnailUrl(Thumbnails.mayHave(file) ? url + THUMBNAIL : "");
    }
    return response
        .setUrl(response.getUrls(0).getUrl())
        .setThumbnailUrl(response.getUrls(0).getThumbnailUrl())
        .build();
  }

  private SignedAddress addressOf(HttpExchange exchange) {
    String[] parts =
        signer.verify(exchange.pathParameter("token"), NO_CONTEXT).orElse("").split(" ", -1);
    if (parts.length == 1) {
      exchange.admitAnonymous("");
      throw Refusal.notFound("file at", "this address");
    }
    Caller caller =
        new Caller(
            parts[0],
            parts[1],
            parts[2],
            Instant.ofEpochSecond(Long.parseLong(parts[4])),
            DOWNLOAD);
    exchange.admit(caller);
    return new SignedAddress(caller, parts[3]);
  }

  private HttpDownload download(HttpExchange exchange) {
    SignedAddress address = addressOf(exchange);
    Attachment file =
        reader.run(
            address.caller(), context -> attachments.getFile(context, address.attachmentId()));
    return new HttpDownload(
        file.getName(),
        file.getMediaType(),
        file.getSizeBytes(),
        file.getSha256(),
        offset ->
            sender.readAsync(
                address.caller().withoutExpiry(),
                address.caller().memberId(),
                context -> attachments.getFile(context, file.getId()).getSha256(),
                offset));
  }

  private CompletableFuture<HttpDownload> thumbnail(HttpExchange exchange) {
    SignedAddress address = addressOf(exchange);
    Attachment file =
        reader.run(
            address.caller(), context -> attachments.getFile(context, address.attachmentId()));
    if (!Thumbnails.mayHave(file)) {
      throw Refusal.notFound("thumbnail of", "this file");
    }
    return thumbnails
        .of(address.caller(), file)
        .thenApply(
            small ->
                new HttpDownload(
                    file.getName(),
                    small.mediaType(),
                    small.content().size(),
                    file.getSha256() + "-thumbnail",
                    offset ->
                        CompletableFuture.completedFuture(
                            small.content().substring((int) offset))));
  }
}

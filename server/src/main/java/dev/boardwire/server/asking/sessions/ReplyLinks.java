package dev.boardwire.server.asking.sessions;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.secrets.Signer;
import dev.boardwire.v1.Recipient;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Makes and reads reply links. They are signed and not stored, so no event, row or backup holds
 * one, and they work on every node and across restarts.
 */
public final class ReplyLinks {
  public static final String PAGE_PATH = "/reply/";

  /** What follows a page's address in that of a sign-in, before the identity provider's id. */
  public static final String SIGN_IN_PATH = "/sign-in/";

  public static final String RESPONSE_PATH = "/webhook-response";

  private static final byte[] NO_CONTEXT = {};

  /** Added to the kind when the session's id is packed as a UUID, which keeps most links short. */
  private static final int PACKED = 0x40;

  /** A token holds an index into these, so they keep their order. */
  private static final List<ReplyLink.LinkKind> KINDS =
      List.of(ReplyLink.LinkKind.PERSONAL, ReplyLink.LinkKind.GROUP, ReplyLink.LinkKind.SLACK);

  private final Signer signer;
  private final Supplier<String> publicUrl;

  /** The address is known only once the HTTP port is open. It has no slash at its end. */
  public ReplyLinks(KeyRing keys, Supplier<String> publicUrl) {
    signer = keys.signerFor("reply links");
    this.publicUrl = publicUrl;
  }

  public String publicUrl() {
    return publicUrl.get();
  }

  public String pageUrl(ReplyLink link) {
    return publicUrl() + PAGE_PATH + tokenOf(link);
  }

  /** Returns where a channel server posts this recipient's reply. */
  public String responseUrl(ReplyLink link, Recipient recipient) {
    String given = recipient.getResponseUrl();
    if (!given.isEmpty() && !recipient.getResponseUrlIsOwn()) {
      return given;
    }
    String base = given.isEmpty() ? publicUrl() + RESPONSE_PATH : given;
    return base + (base.contains("?") ? "&" : "?") + "token=" + tokenOf(link);
  }

  public String tokenOf(ReplyLink link) {
    boolean isPacked = Ids.isUuid(link.sessionId());
    byte[] head = {
      (byte) (KINDS.indexOf(link.kind()) | (isPacked ? PACKED : 0)), (byte) link.recipient()
    };
    return signer.signBytes(
        Bytes.concat(
            head,
            Ids.toBytes(link.workspaceId()),
            isPacked ? Ids.toBytes(link.sessionId()) : link.sessionId().getBytes(UTF_8)),
        NO_CONTEXT);
  }

  public Optional<ReplyLink> read(String token) {
    return signer.verifyBytes(token, NO_CONTEXT).map(ReplyLinks::unpack);
  }

  private static ReplyLink unpack(byte[] content) {
    ByteBuffer bytes = ByteBuffer.wrap(content);
    int kind = bytes.get();
    int recipient = Byte.toUnsignedInt(bytes.get());
    String workspaceId = Ids.read(bytes);
    String sessionId = (kind & PACKED) != 0 ? Ids.read(bytes) : UTF_8.decode(bytes).toString();
    return new ReplyLink(workspaceId, sessionId, recipient, KINDS.get(kind & ~PACKED));
  }
}

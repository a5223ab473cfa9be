package dev.boardwire.server.asking.sessions;

/** What a signed token stands for: one recipient of one session. */
public record ReplyLink(String workspaceId, String sessionId, int recipient, LinkKind kind) {
  /** What holding it proves. */
  public enum LinkKind {
    /** That one is its recipient, to whom alone it was sent. */
    PERSONAL,
    /** Only that one can read the group in which it was posted. */
    GROUP,
    /** Nothing, without Slack's signature. */
    SLACK
  }
}

package dev.boardwire.server.asking.channels.connector;

import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Session;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A message about a session to one recipient.
 *
 * @param id the same at each attempt
 * @param asker a name, or the empty string
 * @param note why the question comes again or how it ended, or the empty string
 */
public record ChannelMessage(
    String id,
    Session session,
    Destination to,
    String asker,
    String message,
    String note,
    ReplyOptions replyOptions) {
  /**
   * The addressee of a message.
   *
   * @param address a member's e-mail address, or an outside id
   */
  public record Destination(String subjectId, String address, String name) {}

  /** The recipient's ways to reply. A probe has only the second. */
  public record ReplyOptions(String pageUrl, String responseUrl, String slackToken) {
    /** What follows a page's address in that of a file, before the file's index. */
    public static final String FILES_PATH = "/files/";

    public String fileUrl(int index) {
      return pageUrl + FILES_PATH + index;
    }

    @Override
    public String toString() {
      return "secret links";
    }
  }

  /** A link to a page, which is shown as a button. */
  public record Button(String label, String url) {}

  private static final int MAX_BUTTONS = 6;

  public static ChannelMessage probe(Destination to, String asker, String responseUrl) {
    String id = Ids.next();
    return new ChannelMessage(
        id,
        Session.newBuilder().setId("test-" + id).build(),
        to,
        asker,
        "This is a test of a Boardwire channel. It needs no reply.",
        "",
        new ReplyOptions("", responseUrl, ""));
  }

  /**
   * Returns an e-mail about someone's account, which is about no session. The link may be empty.
   */
  public static ChannelMessage aboutAccount(Destination to, String message, String link) {
    return new ChannelMessage(
        Ids.next(),
        Session.getDefaultInstance(),
        to,
        "",
        message,
        "",
        new ReplyOptions(link, "", ""));
  }

  public boolean isAboutAccount() {
    return session.getId().isEmpty();
  }

  public boolean isProbe() {
    return replyOptions.pageUrl().isEmpty() && !isAboutAccount();
  }

  public List<String> choices() {
    return session.getTerms().getReplyFormat().getOneOf().getValuesList();
  }

  /** Returns what opening the page is called. */
  public String action() {
    return isAboutAccount() ? "Continue" : "Reply";
  }

  /**
   * Returns a button for each of a few choices, or else one for the reply page. A choice still has
   * to be confirmed there.
   */
  public List<Button> buttons() {
    List<String> choices = choices();
    if (choices.isEmpty() || choices.size() > MAX_BUTTONS) {
      return replyOptions.pageUrl().isEmpty()
          ? List.of()
          : List.of(new Button(action(), replyOptions.pageUrl()));
    }
    return IntStream.range(0, choices.size())
        .mapToObj(
            index -> new Button(choices.get(index), replyOptions.pageUrl() + "?choice=" + index))
        .toList();
  }

  public String heading() {
    if (session.getIsNotice()) {
      return "A notice";
    }
    return isProbe() || isAboutAccount()
        ? "Boardwire"
        : asker.isEmpty() ? "A question" : Texts.line(asker, 60) + " asks";
  }

  /**
   * Returns the heading with the recipients' names, for a group whose readers must see whom it is
   * for.
   */
  public String headingWithNames() {
    if (isProbe()) {
      return heading();
    }
    boolean namesAsker = !session.getIsNotice() && !asker.isEmpty();
    return heading() + (namesAsker ? " " : " for ") + Texts.line(to.name(), 300);
  }

  /** Says what a person must open the reply page for, or returns the empty string. */
  public String onlyOnPage() {
    int files = session.getFilesCount();
    return ((files == 0
                ? ""
                : files == 1
                    ? "The attached file is on the reply page. "
                    : "The " + files + " attached files are on the reply page. ")
            + (session.getEditableFieldKeysCount() == 0
                ? ""
                : "You can change values on the reply page before you approve."))
        .strip();
  }

  public String deadline() {
    return isProbe() ? "" : "Open until " + Times.toWords(session.getExpireTime());
  }
}

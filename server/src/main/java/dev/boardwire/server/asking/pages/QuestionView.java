package dev.boardwire.server.asking.pages;

import static dev.boardwire.server.platform.schema.Tables.COMMENTS;

import com.google.common.collect.Lists;
import com.samskivert.mustache.Template;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.sessions.ReviewRounds;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Html;
import dev.boardwire.server.platform.Markdown;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.http.HttpDownload;
import dev.boardwire.storage.v1.ReviewSnapshot;
import dev.boardwire.storage.v1.ShownCard;
import dev.boardwire.storage.v1.ShownChecklist;
import dev.boardwire.storage.v1.ShownField;
import dev.boardwire.storage.v1.ShownItem;
import dev.boardwire.v1.FieldEdit;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionFile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jooq.impl.DSL;

/**
 * Shows what is asked: a message with its files or, at a gate, the card. It reads when it is made,
 * and renders later.
 */
final class QuestionView {
  private static final Template TEMPLATE = Html.template("question.html");
  private static final int HEADING_CHARACTERS = 140;
  private static final int MAX_PICTURES = 30;
  private static final int MAX_COMMENTS = 5;
  private static final int COMMENT_CHARACTERS = 2000;

  private record ShownComment(String author, String time, String text) {}

  private final Session session;
  private final String token;
  private final boolean givesAccess;
  private final Optional<ShownCard> card;
  private final List<String> authors;
  private final List<ShownComment> comments;
  private final Optional<ChangesView> changes;

  /**
   * Reads what is to be shown.
   *
   * @param reviewer whose link it is, if that gives access to the files and the comments
   */
  QuestionView(
      ReadContext context,
      Session session,
      String token,
      Optional<Recipient> reviewer,
      String outdatedId) {
    this.session = session;
    this.token = token;
    givesAccess = reviewer.isPresent();
    Optional<ReviewSnapshot> snapshot = ReviewRounds.find(context, session);
    boolean readsTable =
        !session.getTableId().isEmpty()
            && reviewer
                .filter(
                    person ->
                        !person.getMemberId().isEmpty()
                            && context
                                .rightsOf(person.getMemberId())
                                .allows(Permission.PERMISSION_READ_TABLE, session.getTableId()))
                .isPresent();
    UnaryOperator<ShownCard> asSeen =
        shown ->
            readsTable
                ? shown.toBuilder()
                    .addAllFields(shown.getTableFieldsList())
                    .clearTableFields()
                    .build()
                : shown;
    card = snapshot.map(ReviewSnapshot::getCard).map(asSeen);
    authors =
        card.stream()
            .flatMap(shown -> shown.getAuthorIdsList().stream())
            .map(id -> MemberManager.nameOf(context, id))
            .toList();
    comments =
        givesAccess && card.isPresent() ? commentsOn(context, session.getCardId()) : List.of();
    changes =
        snapshot
            .filter(shown -> givesAccess && shown.getRound() > 1)
            .map(
                shown ->
                    new ChangesView(
                        context,
                        session,
                        shown,
                        SubjectResolver.idOf(reviewer.orElseThrow()),
                        outdatedId,
                        asSeen));
  }

  private static List<ShownComment> commentsOn(ReadContext context, String cardId) {
    return Lists.reverse(
        context
            .sql()
            .select(
                COMMENTS.AUTHOR_ID,
                COMMENTS.AUTHOR_NAME,
                COMMENTS.CREATE_TIME,
                DSL.left(COMMENTS.TEXT, COMMENT_CHARACTERS + 1))
            .from(COMMENTS)
            .where(
                BoardStores.COMMENT.in(context),
                COMMENTS.CARD_ID.eq(cardId),
                COMMENTS.DELETE_TIME.isNull())
            .orderBy(COMMENTS.CREATE_TIME.desc(), COMMENTS.ID.desc())
            .limit(MAX_COMMENTS)
            .fetch(
                row -> {
                  String text = Texts.cut(row.value4(), COMMENT_CHARACTERS);
                  return new ShownComment(
                      row.value1() == null
                          ? row.value2()
                          : MemberManager.nameOf(context, row.value1()),
                      Times.toWords(Times.toTimestamp(row.value3())),
                      text.length() < row.value4().length() ? text + "…" : text);
                }));
  }

  /**
   * Returns the name of the lane to which each decision sends the card. The empty one stands for
   * any other answer.
   */
  Map<String, String> lanesByDecision() {
    Map<String, String> lanes = new LinkedHashMap<>();
    card.ifPresent(
        shown ->
            shown
                .getRoutesList()
                .forEach(route -> lanes.put(route.getDecision(), route.getLaneName())));
    return lanes;
  }

  private String message() {
    return session.getMessage().isEmpty()
        ? "This question has been erased."
        : session.getMessage().strip();
  }

  /** Returns the message's first line if that can be the heading, which marked-up text cannot. */
  private Optional<String> firstLine() {
    return message()
        .lines()
        .findFirst()
        .filter(line -> line.length() <= HEADING_CHARACTERS)
        .filter(
            line ->
                !session.getMarkdown()
                    || line.matches("(#+ +)?(?![0-9]+[.)] )[\\p{L}\\p{N}][^*_`\\[\\\\|&~<]*"));
  }

  String heading() {
    return card.map(ShownCard::getQuestion)
        .or(
            () ->
                firstLine()
                    .map(line -> session.getMarkdown() ? line.replaceFirst("^#+ +", "") : line))
        .orElse("Please reply");
  }

  String toHtml() {
    Map<String, Object> values = new HashMap<>(Map.of("heading", heading()));
    String body =
        card.map(ShownCard::getDescription)
            .orElseGet(
                () ->
                    message()
                        .substring(firstLine().orElse("").length())
                        .replaceFirst("^[\\r\\n]+", ""));
    Map<String, Markdown.LinkedFile> files = new HashMap<>();
    IntStream.range(0, givesAccess ? session.getFilesCount() : 0)
        .forEach(
            index ->
                files.putIfAbsent(
                    session.getFiles(index).getName(),
                    new Markdown.LinkedFile(urlOfFile(index), isPicture(session.getFiles(index)))));
    String html = card.isPresent() || session.getMarkdown() ? Markdown.toHtml(body, files) : "";
    if (card.isPresent() || session.getMarkdown()) {
      values.put("html", html.isEmpty() && !body.isBlank() ? " " : html);
      values.put("source", body.matches("(?s)[^\\[|`<]*+") ? "" : body);
    } else {
      values.put("message", body);
    }
    card.ifPresent(shown -> values.put("card", valuesOf(shown)));
    changes.ifPresent(view -> values.putAll(view.values()));
    addAttachments(values, html);
    values.put("hasComments", !comments.isEmpty());
    values.put(
        "comments",
        comments.stream()
            .map(
                comment ->
                    Map.of(
                        "name",
                        comment.author(),
                        "time",
                        comment.time(),
                        "html",
                        Markdown.toHtml(comment.text(), Map.of())))
            .toList());
    return TEMPLATE.execute(values);
  }

  private Map<String, Object> valuesOf(ShownCard shown) {
    List<String> place = new ArrayList<>(List.of(shown.getBoardName(), "#" + shown.getNumber()));
    if (!authors.isEmpty()) {
      place.add(
          "brought by "
              + authors.get(0)
              + (authors.size() > 1
                  ? ", edited by " + String.join(", ", authors.subList(1, authors.size()))
                  : ""));
    }
    return Map.of(
        "place",
        place,
        "title",
        shown.getTitle(),
        "failures",
        shown.getFailures(),
        "specialism",
        shown.getSpecialismTextsList().stream()
            .map(text -> Map.of("text", text, "url", linkTo(text)))
            .toList(),
        "unseenFields",
        givesAccess && shown.getTableFieldsCount() > 0
            ? shown.getTableFieldsCount()
                + (shown.getTableFieldsCount() == 1 ? " more value" : " more values")
            : "",
        "hasFields",
        shown.getFieldsCount() > 0,
        "fields",
        shown.getFieldsList().stream().map(this::valuesOf).toList(),
        "checklists",
        shown.getChecklistsList().stream().map(QuestionView::valuesOf).toList());
  }

  /** A value that a reviewer has changed is shown struck out, beside the new one. */
  private Map<String, Object> valuesOf(ShownField field) {

    Optional<FieldEdit> edit =
        session.getEditsList().stream()
            .filter(each -> each.getKey().equals(field.getKey()) && !each.getIsReverted())
            .findAny();
    return Map.of(
        "label",
        field.getLabel(),
        "text",
        field.getText(),
        "url",
        linkTo(field.getText()),
        "isFree",
        field.getIsFree(),
        "isEdited",
        edit.isPresent(),
        "edited",
        edit.map(FieldEdit::getText).orElse(""));
  }

  private static Map<String, Object> valuesOf(ShownChecklist checklist) {
    return Map.of(
        "name",
        checklist.getName(),
        "count",
        checklist.getItemsList().stream().filter(ShownItem::getDone).count()
            + " of "
            + checklist.getItemsCount(),
        "items",
        checklist.getItemsList().stream()
            .map(item -> Map.of("text", item.getText(), "done", item.getDone()))
            .toList());
  }

  /** Returns a text if it is one address that is safe to follow, and otherwise the empty string. */
  private static String linkTo(String text) {
    return Markdown.isSafeAddress(text) && text.chars().noneMatch(Character::isWhitespace)
        ? text
        : "";
  }

  /** A picture that the description shows already is only listed. */
  private void addAttachments(Map<String, Object> values, String descriptionHtml) {
    List<Map<String, String>> pictures = new ArrayList<>();
    List<Map<String, String>> others = new ArrayList<>();
    for (int index = 0; index < session.getFilesCount(); index++) {
      SessionFile file = session.getFiles(index);
      boolean isShown =
          givesAccess
              && isPicture(file)
              && pictures.size() < MAX_PICTURES
              && !descriptionHtml.contains("<img src=\"" + urlOfFile(index) + '"');
      (isShown ? pictures : others)
          .add(
              Map.of(
                  "name",
                  file.getName(),
                  "detail",
                  Texts.ofBytes(file.getSizeBytes()),
                  "url",
                  givesAccess ? urlOfFile(index) : ""));
    }
    card.ifPresent(
        shown ->
            shown
                .getLinksList()
                .forEach(
                    link ->
                        others.add(
                            Map.of(
                                "name",
                                link.getName().isEmpty() ? link.getAddress() : link.getName(),
                                "detail",
                                link.getName().isEmpty() || link.getName().equals(link.getAddress())
                                    ? ""
                                    : link.getAddress(),
                                "url",
                                linkTo(link.getAddress())))));
    values.putAll(
        Map.of(
            "hasAttachments",
            !pictures.isEmpty() || !others.isEmpty(),
            "pictures",
            pictures,
            "attachments",
            others));
  }

  private static boolean isPicture(SessionFile file) {
    return HttpDownload.pictureTypeOf(file.getName(), file.getMediaType()).isPresent();
  }

  private String urlOfFile(int index) {
    return token + ChannelMessage.ReplyOptions.FILES_PATH + index;
  }
}

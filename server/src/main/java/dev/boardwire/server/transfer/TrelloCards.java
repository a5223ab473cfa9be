package dev.boardwire.server.transfer;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.changes.Ranks;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Links;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.TrelloSurvey.CardOutline;
import dev.boardwire.server.transfer.TrelloSurvey.ChecklistOutline;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Cover;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Consumer;

/**
 * Turns Trello's cards, and what is on them, into rows. Each kind is first counted and later read,
 * by the same rules.
 */
final class TrelloCards {
  private static final int ACTIONS_THAT_TRELLO_EXPORTS = 1000;

  private final TrelloSurvey survey;
  private final Cleaner cleaner;
  private final TrelloFields fields;
  private final String boardId;
  private final Set<String> namedMemberIds = new HashSet<>();
  private int uploads;

  TrelloCards(TrelloSurvey survey, Cleaner cleaner, TrelloFields fields, String boardId) {
    this.fields = fields;
    this.survey = survey;
    this.cleaner = cleaner;
    this.boardId = boardId;
  }

  /** Returns the number of rows for a card and what is written inside it. */
  int countOwn(Trello.Card card, CardOutline outline) {
    int rows = 1 + links(card, outline).size();
    for (Trello.Checklist checklist : innerChecklists(card)) {
      rows += countItems(checklist, outline);
    }
    return rows;
  }

  int countChecklist(Trello.Checklist checklist, ChecklistOutline outline) {
    CardOutline card = survey.cardsById.get(outline.cardId);
    if (card == null) {
      cleaner.warn(
          "Checklist %s is on a card that the file lacks, and was left out.",
          Texts.quote(Lenient.text(checklist.name())));
      return 0;
    }
    return countItems(checklist, card);
  }

  private int countItems(Trello.Checklist checklist, CardOutline card) {
    List<Trello.CheckItem> items = Lenient.all(checklist.checkItems());
    card.checkItems += items.size();
    card.checkItemsDone += (int) items.stream().filter(this::isDone).count();
    return 1 + items.size();
  }

  int countComment(Trello.Action action) {
    Optional<CardOutline> card = commentedCard(action);
    card.ifPresent(outline -> outline.comments++);
    if (action.isComment() && card.isEmpty()) {
      cleaner.warn(
          "The comment %s is on a card that the file lacks, and was left out.",
          Texts.quote(action.comment()));
    }
    return card.isPresent() ? 1 : 0;
  }

  void warnOfMissingComments() {
    List<CardOutline> lacking =
        survey.cards.stream().filter(card -> card.comments < card.commentsInTrello).toList();
    if (!lacking.isEmpty()) {
      cleaner.warn(
          "The file lacks %d of the comments on %d of the cards, since Trello exports only a board's newest %,d actions.",
          lacking.stream().mapToLong(card -> (long) card.commentsInTrello - card.comments).sum(),
          lacking.size(),
          ACTIONS_THAT_TRELLO_EXPORTS);
    }
  }

  void warnOfUnnamedMembers() {
    List<String> names =
        survey.boardMemberIds.stream()
            .filter(id -> !namedMemberIds.contains(id))
            .map(id -> Texts.quote(survey.memberNames.getOrDefault(id, "")))
            .toList();
    if (!names.isEmpty()) {
      cleaner.warn(
          "Members who are on no card, item or comment were not imported: %s.",
          Texts.cut(String.join(", ", names), 1000));
    }
  }

  void warnOfUploads() {
    if (uploads > 0) {
      cleaner.warn(
          "Files that were uploaded to Trello (%d) are attached as links, which work only while Trello keeps them.",
          uploads);
    }
  }

  void readCard(
      Trello.Card given,
      CardOutline outline,
      String laneId,
      List<String> labelIds,
      Consumer<Message> rows) {
    Descriptor type = Card.getDescriptor();
    String owner = outline.owner;
    Map<String, String> attachmentIds = new HashMap<>();
    List<Attachment> attachments = new ArrayList<>();
    for (Trello.Attachment link : links(given, outline)) {
      Attachment attachment = toAttachment(link, outline);
      attachments.add(attachment);
      attachmentIds.put(Lenient.text(link.id()), attachment.getId());
    }
    Set<String> assignees = new LinkedHashSet<>();
    Lenient.all(given.idMembers()).forEach(id -> assignees.add(personName(id, owner)));
    Card.Builder card =
        Card.newBuilder()
            .setId(outline.id)
            .setBoardId(boardId)
            .setLaneId(laneId)
            .setNumber(outline.number)
            .setRank(outline.rank)
            .setTitle(cleaner.name(given.name(), type, "title", owner))
            .setDescription(cleaner.text(given.desc(), type, "description", owner))
            .setArchived(outline.archived)
            .setDueComplete(Lenient.isSet(given.dueComplete()))
            .addAllLabelIds(labelIds)
            .putAllValues(fields.valuesOf(given, owner))
            .addAllAssigneeNames(
                cleaner.values(assignees, type, "assignee_names", "members", owner))
            .setBadges(
                Badges.newBuilder()
                    .setCheckItems(outline.checkItems)
                    .setCheckItemsDone(outline.checkItemsDone)
                    .setComments(outline.comments)
                    .setAttachments(attachments.size()));
    cleaner.moment(given.start(), "start", owner).ifPresent(card::setStart);
    cleaner.moment(given.due(), "due date", owner).ifPresent(card::setDue);
    cleaner
        .time(given.dateLastActivity(), "last activity", owner)
        .ifPresent(card::setLastActivityTime);
    Trello.creationOf(given.id()).ifPresent(card::setCreateTime);
    toCover(given, attachmentIds, owner).ifPresent(card::setCover);
    warnOfExtras(given, owner);
    rows.accept(card.build());
    attachments.forEach(rows);
    List<Trello.Checklist> inner = innerChecklists(given);
    for (int index = 0; index < inner.size(); index++) {
      readChecklist(inner.get(index), outline, Ranks.at(survey.checklists.size() + index), rows);
    }
  }

  private void warnOfExtras(Trello.Card card, String owner) {
    StringJoiner extras = new StringJoiner(", ");
    Map.of(
            "Power-Up data",
            Lenient.all(card.pluginData()),
            "stickers",
            Lenient.all(card.stickers()),
            "votes",
            Lenient.all(card.idMembersVoted()))
        .entrySet()
        .stream()
        .filter(extra -> !extra.getValue().isEmpty())
        .map(Map.Entry::getKey)
        .sorted()
        .forEach(extras::add);
    if (!Lenient.text(card.locationName()).isEmpty()) {
      extras.add("location");
    }
    if (extras.length() > 0) {
      cleaner.warn("%s came in without its %s.", owner, extras);
    }
  }

  private List<Trello.Attachment> links(Trello.Card card, CardOutline outline) {
    long longest = Limits.rulesOf(Attachment.getDescriptor().findFieldByName("url")).getMaxLen();
    List<Trello.Attachment> usable = new ArrayList<>();
    for (Trello.Attachment attachment : Lenient.all(card.attachments())) {
      String url = Lenient.text(attachment.url()).strip();
      if (url.length() <= longest && Links.isSafe(url)) {
        usable.add(attachment);
      } else {
        cleaner.warn(
            "%s had an attachment, %s, with no usable address. It was left out.",
            outline.owner, Texts.quote(Lenient.text(attachment.name())));
      }
    }
    return usable;
  }

  private Attachment toAttachment(Trello.Attachment given, CardOutline card) {
    Descriptor type = Attachment.getDescriptor();
    String owner = "An attachment on " + lowerFirst(card.owner);
    String url = cleaner.text(Lenient.text(given.url()).strip(), type, "url", owner);
    String name = cleaner.text(given.name(), type, "name", owner);
    uploads += Lenient.isSet(given.isUpload()) ? 1 : 0;
    Attachment.Builder attachment =
        Attachment.newBuilder()
            .setId(Ids.next())
            .setCardId(card.id)
            .setUrl(url)
            .setName(name.isBlank() ? url : name)
            .setMediaType(cleaner.text(given.mimeType(), type, "media_type", owner));
    cleaner.time(given.date(), "date", owner).ifPresent(attachment::setCreateTime);
    return attachment.build();
  }

  private Optional<Cover> toCover(
      Trello.Card card, Map<String, String> attachmentIds, String owner) {
    Trello.Cover given =
        Objects.requireNonNullElse(card.cover(), new Trello.Cover(null, null, null, null));
    String pictured =
        given.idAttachment() != null ? given.idAttachment() : card.idAttachmentCover();
    String imageUrl =
        cleaner.text(given.sharedSourceUrl(), Cover.getDescriptor(), "image_url", owner);
    Cover cover =
        Cover.newBuilder()
            .setColor(cleaner.color(given.color(), owner))
            .setAttachmentId(pictured == null ? "" : attachmentIds.getOrDefault(pictured, ""))
            .setImageUrl(Links.isWeb(imageUrl) ? imageUrl : "")
            .build();
    if ((pictured != null || given.idUploadedBackground() != null)
        && cover.getAttachmentId().isEmpty()
        && cover.getImageUrl().isEmpty()) {
      cleaner.warn("%s had a cover picture that the file lacks.", owner);
    }
    return Optional.of(cover).filter(any -> !any.equals(Cover.getDefaultInstance()));
  }

  /** Some exports write a card's checklists inside it, instead of or as well as in a list. */
  private List<Trello.Checklist> innerChecklists(Trello.Card card) {
    return Lenient.all(card.checklists()).stream()
        .filter(checklist -> !survey.checklistIds.contains(checklist.id()))
        .sorted(Comparator.comparingDouble(checklist -> Trello.position(checklist.pos())))
        .toList();
  }

  void readChecklist(Trello.Checklist given, ChecklistOutline outline, Consumer<Message> rows) {
    CardOutline card = survey.cardsById.get(outline.cardId);
    if (card != null) {
      readChecklist(given, card, outline.rank, rows);
    }
  }

  private void readChecklist(
      Trello.Checklist given, CardOutline card, long rank, Consumer<Message> rows) {
    String id = Ids.next();
    String name =
        cleaner.name(
            given.name(),
            Checklist.getDescriptor(),
            "name",
            "A checklist on " + lowerFirst(card.owner));
    rows.accept(
        Checklist.newBuilder().setId(id).setCardId(card.id).setRank(rank).setName(name).build());
    List<Trello.CheckItem> items = new ArrayList<>(Lenient.all(given.checkItems()));
    items.sort(Comparator.comparingDouble(item -> Trello.position(item.pos())));
    String owner = "A check item on " + lowerFirst(card.owner);
    for (int index = 0; index < items.size(); index++) {
      Trello.CheckItem source = items.get(index);
      CheckItem.Builder item =
          CheckItem.newBuilder()
              .setId(Ids.next())
              .setChecklistId(id)
              .setRank(Ranks.at(index))
              .setText(cleaner.name(source.name(), CheckItem.getDescriptor(), "text", owner))
              .setDone(isDone(source))
              .setAssigneeName(
                  source.idMember() == null ? "" : personName(source.idMember(), owner));
      cleaner.moment(source.due(), "due date", owner).ifPresent(item::setDue);
      rows.accept(item.build());
    }
  }

  private boolean isDone(Trello.CheckItem item) {
    return Trello.isWord(item.state(), "complete") || survey.doneItemIds.contains(item.id());
  }

  private Optional<CardOutline> commentedCard(Trello.Action action) {
    return Optional.ofNullable(action.isComment() ? survey.cardsById.get(action.cardId()) : null);
  }

  void readComment(Trello.Action action, Consumer<Message> rows) {
    CardOutline card = commentedCard(action).orElse(null);
    if (card == null) {
      return;
    }
    String owner = "A comment on " + lowerFirst(card.owner);
    String text = cleaner.text(action.comment(), Comment.getDescriptor(), "text", owner);
    if (text.isBlank()) {
      cleaner.warn("%s has no text, and came in empty.", owner);
    }
    Trello.Member creator =
        Objects.requireNonNullElse(
            action.memberCreator(), new Trello.Member(action.idMemberCreator(), null, null));
    String author =
        creator.id() == null && !TrelloSurvey.nameOf(creator).isEmpty()
            ? cleaner.text(
                TrelloSurvey.nameOf(creator), CheckItem.getDescriptor(), "assignee_name", owner)
            : personName(Lenient.text(creator.id()), owner);
    Comment.Builder comment =
        Comment.newBuilder()
            .setId(Ids.next())
            .setCardId(card.id)
            .setText(text)
            .setAuthorName(author);
    cleaner.time(action.date(), "date", owner).ifPresent(comment::setCreateTime);
    rows.accept(comment.build());
  }

  /** Someone whom the file does not name is kept by their id, so that they can still be matched. */
  private String personName(String memberId, String owner) {
    String name = survey.memberNames.getOrDefault(memberId, "");
    if (survey.boardMemberIds.contains(memberId)) {
      namedMemberIds.add(memberId);
    }
    return cleaner.text(
        name.isEmpty() ? ("Trello member " + memberId).strip() : name,
        CheckItem.getDescriptor(),
        "assignee_name",
        owner);
  }

  private static String lowerFirst(String owner) {
    return Character.toLowerCase(owner.charAt(0)) + owner.substring(1);
  }
}

package dev.boardwire.server.transfer.formats.trello;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.ordering.Ranks;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.UrlValidator;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.formats.trello.TrelloIndex.CardOutline;
import dev.boardwire.server.transfer.formats.trello.TrelloIndex.ChecklistOutline;
import dev.boardwire.server.transfer.io.NullAsEmpty;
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
final class TrelloCardReader {
  private static final int ACTIONS_THAT_TRELLO_EXPORTS = 1000;

  private final TrelloIndex trelloIndex;
  private final ImportSanitizer sanitizer;
  private final TrelloFields fields;
  private final String boardId;
  private final Set<String> namedMemberIds = new HashSet<>();
  private int uploads;

  TrelloCardReader(
      TrelloIndex trelloIndex, ImportSanitizer sanitizer, TrelloFields fields, String boardId) {
    this.fields = fields;
    this.trelloIndex = trelloIndex;
    this.sanitizer = sanitizer;
    this.boardId = boardId;
  }

  /** Returns the number of rows for a card and what is written inside it. */
  int countOwn(TrelloJson.TrelloCard card, CardOutline outline) {
    int rows = 1 + links(card, outline).size();
    for (TrelloJson.TrelloChecklist checklist : innerChecklists(card)) {
      rows += countItems(checklist, outline);
    }
    return rows;
  }

  int countChecklist(TrelloJson.TrelloChecklist checklist, ChecklistOutline outline) {
    CardOutline card = trelloIndex.cardsById.get(outline.cardId);
    if (card == null) {
      sanitizer.warn(
          "Checklist %s is on a card that the file lacks, and was left out.",
          Texts.quote(NullAsEmpty.text(checklist.name())));
      return 0;
    }
    return countItems(checklist, card);
  }

  private int countItems(TrelloJson.TrelloChecklist checklist, CardOutline card) {
    List<TrelloJson.TrelloCheckItem> items = NullAsEmpty.all(checklist.checkItems());
    card.checkItems += items.size();
    card.checkItemsDone += (int) items.stream().filter(this::isDone).count();
    return 1 + items.size();
  }

  int countComment(TrelloJson.Action action) {
    Optional<CardOutline> card = commentedCard(action);
    card.ifPresent(outline -> outline.comments++);
    if (action.isComment() && card.isEmpty()) {
      sanitizer.warn(
          "The comment %s is on a card that the file lacks, and was left out.",
          Texts.quote(action.comment()));
    }
    return card.isPresent() ? 1 : 0;
  }

  void warnOfMissingComments() {
    List<CardOutline> lacking =
        trelloIndex.cards.stream().filter(card -> card.comments < card.commentsInTrello).toList();
    if (!lacking.isEmpty()) {
      sanitizer.warn(
          "The file lacks %d of the comments on %d of the cards, since Trello exports only a board's newest %,d actions.",
          lacking.stream().mapToLong(card -> (long) card.commentsInTrello - card.comments).sum(),
          lacking.size(),
          ACTIONS_THAT_TRELLO_EXPORTS);
    }
  }

  void warnOfUnnamedMembers() {
    List<String> names =
        trelloIndex.boardMemberIds.stream()
            .filter(id -> !namedMemberIds.contains(id))
            .map(id -> Texts.quote(trelloIndex.memberNames.getOrDefault(id, "")))
            .toList();
    if (!names.isEmpty()) {
      sanitizer.warn(
          "Members who are on no card, item or comment were not imported: %s.",
          Texts.cut(String.join(", ", names), 1000));
    }
  }

  void warnOfUploads() {
    if (uploads > 0) {
      sanitizer.warn(
          "Files that were uploaded to Trello (%d) are attached as links, which work only while Trello keeps them.",
          uploads);
    }
  }

  void readCard(
      TrelloJson.TrelloCard given,
      CardOutline outline,
      String laneId,
      List<String> labelIds,
      Consumer<Message> rows) {
    Descriptor type = Card.getDescriptor();
    String owner = outline.owner;
    Map<String, String> attachmentIds = new HashMap<>();
    List<Attachment> attachments = new ArrayList<>();
    for (TrelloJson.TrelloAttachment link : links(given, outline)) {
      Attachment attachment = toAttachment(link, outline);
      attachments.add(attachment);
      attachmentIds.put(NullAsEmpty.text(link.id()), attachment.getId());
    }
    Set<String> assignees = new LinkedHashSet<>();
    NullAsEmpty.all(given.idMembers()).forEach(id -> assignees.add(personName(id, owner)));
    Card.Builder card =
        Card.newBuilder()
            .setId(outline.id)
            .setBoardId(boardId)
            .setLaneId(laneId)
            .setNumber(outline.number)
            .setRank(outline.rank)
            .setTitle(sanitizer.name(given.name(), type, "title", owner))
            .setDescription(sanitizer.text(given.desc(), type, "description", owner))
            .setArchived(outline.archived)
            .setDueComplete(NullAsEmpty.isSet(given.dueComplete()))
            .addAllLabelIds(labelIds)
            .putAllValues(fields.valuesOf(given, owner))
            .addAllAssigneeNames(
                sanitizer.values(assignees, type, "assignee_names", "members", owner))
            .setBadges(
                Badges.newBuilder()
                    .setCheckItems(outline.checkItems)
                    .setCheckItemsDone(outline.checkItemsDone)
                    .setComments(outline.comments)
                    .setAttachments(attachments.size()));
    sanitizer.moment(given.start(), "start", owner).ifPresent(card::setStart);
    sanitizer.moment(given.due(), "due date", owner).ifPresent(card::setDue);
    sanitizer
        .time(given.dateLastActivity(), "last activity", owner)
        .ifPresent(card::setLastActivityTime);
    TrelloJson.creationOf(given.id()).ifPresent(card::setCreateTime);
    toCover(given, attachmentIds, owner).ifPresent(card::setCover);
    warnOfExtras(given, owner);
    rows.accept(card.build());
    attachments.forEach(rows);
    List<TrelloJson.TrelloChecklist> inner = innerChecklists(given);
    for (int index = 0; index < inner.size(); index++) {
      readChecklist(
          inner.get(index), outline, Ranks.at(trelloIndex.checklists.size() + index), rows);
    }
  }

  private void warnOfExtras(TrelloJson.TrelloCard card, String owner) {
    StringJoiner extras = new StringJoiner(", ");
    Map.of(
            "Power-Up data",
            NullAsEmpty.all(card.pluginData()),
            "stickers",
            NullAsEmpty.all(card.stickers()),
            "votes",
            NullAsEmpty.all(card.idMembersVoted()))
        .entrySet()
        .stream()
        .filter(extra -> !extra.getValue().isEmpty())
        .map(Map.Entry::getKey)
        .sorted()
        .forEach(extras::add);
    if (!NullAsEmpty.text(card.locationName()).isEmpty()) {
      extras.add("location");
    }
    if (extras.length() > 0) {
      sanitizer.warn("%s came in without its %s.", owner, extras);
    }
  }

  private List<TrelloJson.TrelloAttachment> links(TrelloJson.TrelloCard card, CardOutline outline) {
    long longest = Limits.rulesOf(Attachment.getDescriptor().findFieldByName("url")).getMaxLen();
    List<TrelloJson.TrelloAttachment> usable = new ArrayList<>();
    for (TrelloJson.TrelloAttachment attachment : NullAsEmpty.all(card.attachments())) {
      String url = NullAsEmpty.text(attachment.url()).strip();
      if (url.length() <= longest && UrlValidator.isSafe(url)) {
        usable.add(attachment);
      } else {
        sanitizer.warn(
            "%s had an attachment, %s, with no usable address. It was left out.",
            outline.owner, Texts.quote(NullAsEmpty.text(attachment.name())));
      }
    }
    return usable;
  }

  private Attachment toAttachment(TrelloJson.TrelloAttachment given, CardOutline card) {
    Descriptor type = Attachment.getDescriptor();
    String owner = "An attachment on " + lowerFirst(card.owner);
    String url = sanitizer.text(NullAsEmpty.text(given.url()).strip(), type, "url", owner);
    String name = sanitizer.text(given.name(), type, "name", owner);
    uploads += NullAsEmpty.isSet(given.isUpload()) ? 1 : 0;
    Attachment.Builder attachment =
        Attachment.newBuilder()
            .setId(Ids.next())
            .setCardId(card.id)
            .setUrl(url)
            .setName(name.isBlank() ? url : name)
            .setMediaType(sanitizer.text(given.mimeType(), type, "media_type", owner));
    sanitizer.time(given.date(), "date", owner).ifPresent(attachment::setCreateTime);
    return attachment.build();
  }

  private Optional<Cover> toCover(
      TrelloJson.TrelloCard card, Map<String, String> attachmentIds, String owner) {
    TrelloJson.TrelloCover given =
        Objects.requireNonNullElse(
            card.cover(), new TrelloJson.TrelloCover(null, null, null, null));
    String pictured =
        given.idAttachment() != null ? given.idAttachment() : card.idAttachmentCover();
    String imageUrl =
        sanitizer.text(given.sharedSourceUrl(), Cover.getDescriptor(), "image_url", owner);
    Cover cover =
        Cover.newBuilder()
            .setColor(sanitizer.color(given.color(), owner))
            .setAttachmentId(pictured == null ? "" : attachmentIds.getOrDefault(pictured, ""))
            .setImageUrl(UrlValidator.isWeb(imageUrl) ? imageUrl : "")
            .build();
    if ((pictured != null || given.idUploadedBackground() != null)
        && cover.getAttachmentId().isEmpty()
        && cover.getImageUrl().isEmpty()) {
      sanitizer.warn("%s had a cover picture that the file lacks.", owner);
    }
    return Optional.of(cover).filter(any -> !any.equals(Cover.getDefaultInstance()));
  }

  /** Some exports write a card's checklists inside it, instead of or as well as in a list. */
  private List<TrelloJson.TrelloChecklist> innerChecklists(TrelloJson.TrelloCard card) {
    return NullAsEmpty.all(card.checklists()).stream()
        .filter(checklist -> !trelloIndex.checklistIds.contains(checklist.id()))
        .sorted(Comparator.comparingDouble(checklist -> TrelloJson.position(checklist.pos())))
        .toList();
  }

  void readChecklist(
      TrelloJson.TrelloChecklist given, ChecklistOutline outline, Consumer<Message> rows) {
    CardOutline card = trelloIndex.cardsById.get(outline.cardId);
    if (card != null) {
      readChecklist(given, card, outline.rank, rows);
    }
  }

  private void readChecklist(
      TrelloJson.TrelloChecklist given, CardOutline card, long rank, Consumer<Message> rows) {
    String id = Ids.next();
    String name =
        sanitizer.name(
            given.name(),
            Checklist.getDescriptor(),
            "name",
            "A checklist on " + lowerFirst(card.owner));
    rows.accept(
        Checklist.newBuilder().setId(id).setCardId(card.id).setRank(rank).setName(name).build());
    List<TrelloJson.TrelloCheckItem> items = new ArrayList<>(NullAsEmpty.all(given.checkItems()));
    items.sort(Comparator.comparingDouble(item -> TrelloJson.position(item.pos())));
    String owner = "A check item on " + lowerFirst(card.owner);
    for (int index = 0; index < items.size(); index++) {
      TrelloJson.TrelloCheckItem source = items.get(index);
      CheckItem.Builder item =
          CheckItem.newBuilder()
              .setId(Ids.next())
              .setChecklistId(id)
              .setRank(Ranks.at(index))
              .setText(sanitizer.name(source.name(), CheckItem.getDescriptor(), "text", owner))
              .setDone(isDone(source))
              .setAssigneeName(
                  source.idMember() == null ? "" : personName(source.idMember(), owner));
      sanitizer.moment(source.due(), "due date", owner).ifPresent(item::setDue);
      rows.accept(item.build());
    }
  }

  private boolean isDone(TrelloJson.TrelloCheckItem item) {
    return TrelloJson.isWord(item.state(), "complete")
        || trelloIndex.doneItemIds.contains(item.id());
  }

  private Optional<CardOutline> commentedCard(TrelloJson.Action action) {
    return Optional.ofNullable(
        action.isComment() ? trelloIndex.cardsById.get(action.cardId()) : null);
  }

  void readComment(TrelloJson.Action action, Consumer<Message> rows) {
    CardOutline card = commentedCard(action).orElse(null);
    if (card == null) {
      return;
    }
    String owner = "A comment on " + lowerFirst(card.owner);
    String text = sanitizer.text(action.comment(), Comment.getDescriptor(), "text", owner);
    if (text.isBlank()) {
      sanitizer.warn("%s has no text, and came in empty.", owner);
    }
    TrelloJson.TrelloMember creator =
        Objects.requireNonNullElse(
            action.memberCreator(),
            new TrelloJson.TrelloMember(action.idMemberCreator(), null, null));
    String author =
        creator.id() == null && !TrelloIndex.nameOf(creator).isEmpty()
            ? sanitizer.text(
                TrelloIndex.nameOf(creator), CheckItem.getDescriptor(), "assignee_name", owner)
            : personName(NullAsEmpty.text(creator.id()), owner);
    Comment.Builder comment =
        Comment.newBuilder()
            .setId(Ids.next())
            .setCardId(card.id)
            .setText(text)
            .setAuthorName(author);
    sanitizer.time(action.date(), "date", owner).ifPresent(comment::setCreateTime);
    rows.accept(comment.build());
  }

  /** Someone whom the file does not name is kept by their id, so that they can still be matched. */
  private String personName(String memberId, String owner) {
    String name = trelloIndex.memberNames.getOrDefault(memberId, "");
    if (trelloIndex.boardMemberIds.contains(memberId)) {
      namedMemberIds.add(memberId);
    }
    return sanitizer.text(
        name.isEmpty() ? ("Trello member " + memberId).strip() : name,
        CheckItem.getDescriptor(),
        "assignee_name",
        owner);
  }

  private static String lowerFirst(String owner) {
    return Character.toLowerCase(owner.charAt(0)) + owner.substring(1);
  }
}

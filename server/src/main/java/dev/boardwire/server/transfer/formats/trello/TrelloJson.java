package dev.boardwire.server.transfer.formats.trello;

import com.google.common.collect.ImmutableMap;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.transfer.io.NullAsEmpty;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The parts of a Trello export that are read. Any of them may be missing from a file. */
public final class TrelloJson {
  private TrelloJson() {}

  /** Positions are numbers, but are read as text, since some exports have them in quotes. */
  record TrelloLane(
      @Nullable String id,
      @Nullable String name,
      @Nullable Boolean closed,
      @Nullable String pos,
      @Nullable Integer softLimit) {}

  record TrelloLabel(@Nullable String id, @Nullable String name, @Nullable String color) {}

  record TrelloMember(@Nullable String id, @Nullable String fullName, @Nullable String username) {}

  /** The six labels that every board had, before labels were things of their own. */
  record LabelNames(
      @Nullable String green,
      @Nullable String yellow,
      @Nullable String orange,
      @Nullable String red,
      @Nullable String purple,
      @Nullable String blue) {
    Map<String, String> byColor() {
      return ImmutableMap.of(
          "green",
          NullAsEmpty.text(green),
          "yellow",
          NullAsEmpty.text(yellow),
          "orange",
          NullAsEmpty.text(orange),
          "red",
          NullAsEmpty.text(red),
          "purple",
          NullAsEmpty.text(purple),
          "blue",
          NullAsEmpty.text(blue));
    }
  }

  record CustomField(
      @Nullable String id,
      @Nullable String name,
      @Nullable String type,
      @Nullable String pos,
      @Nullable List<CustomOption> options) {}

  record CustomOption(
      @Nullable String id,
      @Nullable CustomValue value,
      @Nullable String color,
      @Nullable String pos) {}

  record CustomFieldItem(
      @Nullable String idCustomField, @Nullable String idValue, @Nullable CustomValue value) {}

  /** A custom field's value. One component is set, as a string whatever the field's type. */
  record CustomValue(
      @Nullable String text,
      @Nullable String number,
      @Nullable String date,
      @Nullable String checked) {
    String asText() {
      return Stream.of(text, number, date, checked).filter(Objects::nonNull).findFirst().orElse("");
    }
  }

  record TrelloPreferences(
      @Nullable String backgroundColor,
      @Nullable String backgroundTopColor,
      @Nullable String backgroundImage) {}

  /** A card's {@code email} is a secret address for mailing to it, and is never read. */
  record TrelloCard(
      @Nullable String id,
      @Nullable String idList,
      @Nullable Integer idShort,
      @Nullable String name,
      @Nullable String desc,
      @Nullable Boolean closed,
      @Nullable String pos,
      @Nullable String start,
      @Nullable String due,
      @Nullable Boolean dueComplete,
      @Nullable String dateLastActivity,
      @Nullable List<String> idLabels,
      @Nullable List<TrelloLabel> labels,
      @Nullable List<String> idMembers,
      @Nullable List<String> idMembersVoted,
      @Nullable List<String> idChecklists,
      @Nullable List<TrelloChecklist> checklists,
      @Nullable List<CheckItemState> checkItemStates,
      @Nullable List<TrelloAttachment> attachments,
      @Nullable String idAttachmentCover,
      @Nullable TrelloCover cover,
      @Nullable TrelloBadges badges,
      @Nullable List<CustomFieldItem> customFieldItems,
      @Nullable List<Unread> pluginData,
      @Nullable List<Unread> stickers,
      @Nullable String locationName) {}

  /** Something that is only counted. */
  public record Unread(@Nullable String id) {}

  record TrelloCover(
      @Nullable String idAttachment,
      @Nullable String color,
      @Nullable String sharedSourceUrl,
      @Nullable String idUploadedBackground) {}

  record TrelloBadges(@Nullable Integer comments) {}

  record TrelloAttachment(
      @Nullable String id,
      @Nullable String name,
      @Nullable String url,
      @Nullable String mimeType,
      @Nullable String date,
      @Nullable Boolean isUpload) {}

  record TrelloChecklist(
      @Nullable String id,
      @Nullable String idCard,
      @Nullable String name,
      @Nullable String pos,
      @Nullable List<TrelloCheckItem> checkItems) {}

  record TrelloCheckItem(
      @Nullable String id,
      @Nullable String name,
      @Nullable String pos,
      @Nullable String state,
      @Nullable String due,
      @Nullable String idMember) {}

  /** The oldest exports say on the card, and not on the item, which items are done. */
  record CheckItemState(@Nullable String idCheckItem, @Nullable String state) {}

  record Action(
      @Nullable String type,
      @Nullable String date,
      @Nullable ActionData data,
      @Nullable String idMemberCreator,
      @Nullable TrelloMember memberCreator) {
    boolean isComment() {
      return isWord(type, "commentCard") || isWord(type, "copyCommentCard");
    }

    String cardId() {
      return data == null || data.card() == null ? "" : NullAsEmpty.text(data.card().id());
    }

    String comment() {
      return data == null ? "" : NullAsEmpty.text(data.text());
    }
  }

  record ActionData(@Nullable String text, @Nullable Unread card) {}

  /** Compares with one of Trello's fixed words, which an edited file may have in another case. */
  public static boolean isWord(@Nullable String given, String word) {
    return NullAsEmpty.text(given).strip().equalsIgnoreCase(word);
  }

  /** Returns a position to sort by. Those that have none go last, in the order of the file. */
  static double position(@Nullable String pos) {
    try {
      return "top".equals(pos)
          ? Double.NEGATIVE_INFINITY
          : Double.parseDouble(NullAsEmpty.text(pos).strip());
    } catch (NumberFormatException none) {
      return Double.POSITIVE_INFINITY;
    }
  }

  /** Returns when a thing was made, which is the start of its id. */
  static Optional<Timestamp> creationOf(@Nullable String id) {
    return id != null && id.matches("[0-9a-f]{24}")
        ? Optional.of(
            Timestamp.newBuilder().setSeconds(Long.parseLong(id.substring(0, 8), 16)).build())
        : Optional.empty();
  }
}

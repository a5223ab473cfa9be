package dev.boardwire.server.transfer.boards;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.FormatMethod;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.UrlValidator;
import dev.boardwire.server.transfer.io.NullAsEmpty;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Moment;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Fits a file's values to the contract, and keeps a warning of everything that it had to change.
 */
public final class ImportSanitizer {
  /** The longest name of a person. */
  public static final int NAME_CHARACTERS = 200;

  private static final int BYTES_PER_HELD = 150;
  private static final int MAX_HELD_BYTES = 96 * Limits.MEBIBYTE;
  private static final int MAX_WARNINGS = 200;

  private final Set<String> warnings = new LinkedHashSet<>();
  private int unlisted;
  private long heldBytes;

  @FormatMethod
  public void warn(String format, Object... values) {
    if (warnings.size() < MAX_WARNINGS) {
      warnings.add(Texts.storable(format.formatted(values)));
    } else {
      unlisted++;
    }
  }

  /** Counts what a reader keeps in memory between its passes over the file. */
  @CanIgnoreReturnValue
  public <T> T hold(T kept) {
    heldBytes +=
        BYTES_PER_HELD
            + 2L
                * (kept instanceof Message message
                    ? message.getSerializedSize()
                    : kept.toString().length());
    if (heldBytes > MAX_HELD_BYTES) {
      throw Refusal.overLimit(
          "The file has too many lanes, labels, epics and ids, or too long ones");
    }
    return kept;
  }

  public List<String> warnings() {
    List<String> all = new ArrayList<>(warnings);
    if (unlisted > 0) {
      all.add(unlisted + " more warnings are not listed.");
    }
    return all;
  }

  /**
   * Returns text that a field can hold.
   *
   * @param owner what it belongs to, for warnings: {@code Card "Book the venue"}
   */
  public String text(@Nullable String given, Descriptor type, String field, String owner) {
    String text = Texts.storable(NullAsEmpty.text(given));
    String noun = field.replace('_', ' ');
    if (text.length() < NullAsEmpty.text(given).length()) {
      warn("%s had a NUL or a broken character in its %s, which was dropped.", owner, noun);
    }
    var rules = Limits.rulesOf(type.findFieldByName(field));
    String fitted = rules.hasMaxLen() ? Texts.cut(text, (int) rules.getMaxLen()) : text;
    if (rules.hasMaxBytes()) {
      fitted = Texts.cutToBytes(fitted, (int) rules.getMaxBytes());
    }
    if (fitted.length() < text.length()) {
      warn(
          "%s had its %s cut to the limit of %s.",
          owner,
          noun,
          rules.hasMaxLen() ? rules.getMaxLen() + " characters" : rules.getMaxBytes() + " bytes");
    }
    return fitted;
  }

  /** Returns text for a field that must not be empty. */
  public String name(@Nullable String given, Descriptor type, String field, String owner) {
    String text = text(given, type, field, owner);
    if (text.isBlank()) {
      warn("%s had no %s, and is called \"Untitled\".", owner, field);
      return "Untitled";
    }
    return text;
  }

  /** Returns as many values as a repeated field can hold. */
  public List<String> values(
      Collection<String> given, Descriptor type, String field, String noun, String owner) {
    int limit = Limits.itemsOf(type.findFieldByName(field));
    if (given.size() > limit) {
      warn("%s had %d %s, of which the first %d were kept.", owner, given.size(), noun, limit);
    }
    return given.stream().limit(limit).toList();
  }

  public Optional<Moment> moment(@Nullable String given, String noun, String owner) {
    String text = NullAsEmpty.text(given).strip();
    if (text.isEmpty()) {
      return Optional.empty();
    }
    try {
      boolean isDay = text.length() == "2026-01-31".length();
      OffsetDateTime time =
          OffsetDateTime.parse(
              isDay
                  ? text + "T00:00:00Z"
                  : text.replace(' ', 'T').replaceFirst("([+-][0-9]{2})([0-9]{2})$", "$1:$2"));
      Timestamp timestamp = Times.toTimestamp(time.toInstant());
      if (Times.isValid(timestamp)) {
        return Optional.of(
            (isDay ? Moment.newBuilder().setDate(text) : Moment.newBuilder().setTime(timestamp))
                .build());
      }
    } catch (DateTimeException unreadable) {
      // It is reported below, like a time that is out of range.
    }
    warn(
        "%s had %s as its %s, which is not an ISO 8601 time and was left out.",
        owner, Texts.quote(text), noun);
    return Optional.empty();
  }

  public Optional<Timestamp> time(@Nullable String given, String noun, String owner) {
    return moment(given, noun, owner)
        .map(
            moment ->
                moment.hasTime()
                    ? moment.getTime()
                    : Times.toTimestamp(
                        LocalDate.parse(moment.getDate())
                            .atStartOfDay(ZoneOffset.UTC)
                            .toInstant()));
  }

  public String color(@Nullable String given, String owner) {
    if (given == null || given.isBlank()) {
      return "";
    }
    Optional<String> color = NamedColors.toHex(given);
    if (color.isEmpty()) {
      warn("%s had the unknown colour %s, and now has none.", owner, Texts.quote(given));
    }
    return color.orElse("");
  }

  public Optional<Message> comment(
      String cardId,
      @Nullable String given,
      String author,
      Optional<Timestamp> time,
      String owner) {
    String text = text(given, Comment.getDescriptor(), "text", "A comment of " + owner);
    if (text.isBlank()) {
      warn("%s had a comment with no text, which was left out.", owner);
      return Optional.empty();
    }
    Comment.Builder comment =
        Comment.newBuilder()
            .setCardId(cardId)
            .setText(text)
            .setAuthorName(Texts.cut(author, NAME_CHARACTERS));
    time.ifPresent(comment::setCreateTime);
    return Optional.of(comment.build());
  }

  /** What is not an address on the web is kept as text, so that no client opens it either. */
  public Optional<Message> attachment(
      String cardId, @Nullable String name, @Nullable String given, String owner) {
    Descriptor type = Attachment.getDescriptor();
    String place = text(given, type, "path", "An attachment of " + owner).strip();
    if (place.isEmpty()) {
      warn("%s had an attachment with no path, which was left out.", owner);
      return Optional.empty();
    }
    Attachment.Builder attachment =
        Attachment.newBuilder()
            .setCardId(cardId)
            .setName(
                NullAsEmpty.text(name).isBlank()
                    ? place
                    : text(name, type, "name", "An attachment of " + owner));
    return Optional.of(
        (UrlValidator.isWeb(place) ? attachment.setUrl(place) : attachment.setPath(place)).build());
  }
}

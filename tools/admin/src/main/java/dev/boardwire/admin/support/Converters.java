package dev.boardwire.admin.support;

import static java.util.stream.Collectors.joining;

import com.google.protobuf.ProtocolMessageEnum;
import com.google.protobuf.Timestamp;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.TimeSpans;
import dev.boardwire.v1.AttachmentMode;
import dev.boardwire.v1.AuthorizationState;
import dev.boardwire.v1.Background;
import dev.boardwire.v1.BoardFormat;
import dev.boardwire.v1.CatchUp;
import dev.boardwire.v1.ChannelKind;
import dev.boardwire.v1.DateOrder;
import dev.boardwire.v1.DecimalMark;
import dev.boardwire.v1.DueFilter;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.LaneWidth;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.RoleReach;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.SearchKind;
import dev.boardwire.v1.SessionState;
import dev.boardwire.v1.SmtpSecurity;
import dev.boardwire.v1.ViewKind;
import dev.boardwire.v1.WorkspaceRole;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of options into the contract's types. */
public final class Converters {
  public static final String NOT_A_DURATION = "must be like 90s, 15m, 12h or 30d";

  private Converters() {}

  public static void register(CommandLine commandLine, Supplier<ZoneId> zone) {
    commandLine.registerConverter(ZoneId.class, Converters::zone);
    commandLine.registerConverter(Moment.class, text -> moment(text, zone));
    commandLine.registerConverter(Duration.class, Converters::duration);
    commandLine.registerConverter(Timestamp.class, text -> pastTime(text, zone));
    register(commandLine, Priority.class);
    register(commandLine, LaneWidth.class);
    register(commandLine, LaneCategory.class);
    register(commandLine, Background.class);
    register(commandLine, AttachmentMode.class);
    register(commandLine, ScopeRole.class);
    register(commandLine, WorkspaceRole.class);
    register(commandLine, Registration.class);
    register(commandLine, Permission.class);
    register(commandLine, SessionState.class);
    register(commandLine, ChannelKind.class);
    register(commandLine, SmtpSecurity.class);
    register(commandLine, FieldType.class);
    register(commandLine, ViewKind.class);
    register(commandLine, DueFilter.class);
    register(commandLine, SearchKind.class);
    register(commandLine, BoardFormat.class);
    register(commandLine, DateOrder.class);
    register(commandLine, DecimalMark.class);
    register(commandLine, RoleReach.class);
    register(commandLine, CatchUp.class);
    register(commandLine, AuthorizationState.class);
  }

  private static <E extends Enum<E> & ProtocolMessageEnum> void register(
      CommandLine commandLine, Class<E> type) {
    commandLine.registerConverter(type, text -> constantOf(type, text));
  }

  public static <E extends Enum<E> & ProtocolMessageEnum> E constantOf(Class<E> type, String text) {
    // Only these two have a meaning for "none". The last constant is protobuf's UNRECOGNIZED.
    boolean takesNone = type.equals(Priority.class) || type.equals(LaneCategory.class);
    E[] constants = type.getEnumConstants();
    List<E> choices = List.of(constants).subList(takesNone ? 0 : 1, constants.length - 1);
    return choices.stream()
        .filter(choice -> Formats.of(choice).equalsIgnoreCase(text.strip().replace('-', '_')))
        .findAny()
        .orElseThrow(
            () ->
                new TypeConversionException(
                    "must be one of " + choices.stream().map(Formats::of).collect(joining(", "))));
  }

  /** Returns an empty moment for "none". A time without an offset is in the user's zone. */
  private static Moment moment(String given, Supplier<ZoneId> zone) {
    String text = given.strip().replace(' ', 'T');
    try {
      if (text.isEmpty() || text.equalsIgnoreCase("none")) {
        return Moment.getDefaultInstance();
      }
      if (!text.contains("T")) {
        return Moment.newBuilder().setDate(LocalDate.parse(text).toString()).build();
      }
      Instant time =
          DateTimeFormatter.ISO_DATE_TIME.withZone(zone.get()).parse(text, Instant::from);
      return Moment.newBuilder().setTime(timestamp(time)).build();
    } catch (DateTimeException unreadable) {
      throw new TypeConversionException(
          "must be a day (2027-01-31), a time (2027-01-31T17:00), or none");
    }
  }

  /**
   * Parses a past time. A day is its start in the user's zone, and a length of time is so long ago.
   */
  private static Timestamp pastTime(String text, Supplier<ZoneId> zone) {
    Optional<Duration> ago = TimeSpans.parse(text);
    if (ago.isPresent()) {
      return timestamp(Instant.now().minus(ago.get()));
    }
    try {
      return timeOf(moment(text, zone), 0, zone);
    } catch (TypeConversionException | DateTimeException unreadable) {
      throw new TypeConversionException(
          "must be a day (2027-01-31), a time (2027-01-31T17:00), or so long ago (2h)");
    }
  }

  /** Returns a time as it is, and for a day the start of so many days later, in the user's zone. */
  public static Timestamp timeOf(Moment moment, int laterDays, Supplier<ZoneId> zone) {
    return moment.hasTime()
        ? moment.getTime()
        : timestamp(
            LocalDate.parse(moment.getDate())
                .plusDays(laterDays)
                .atStartOfDay(zone.get())
                .toInstant());
  }

  private static ZoneId zone(String text) {
    try {
      return ZoneId.of(text);
    } catch (DateTimeException unknown) {
      throw new TypeConversionException("must be a time zone such as Europe/Berlin");
    }
  }

  private static Duration duration(String text) {
    return TimeSpans.parse(text).orElseThrow(() -> new TypeConversionException(NOT_A_DURATION));
  }

  /** Reads a size such as 500MiB or 20GB. */
  public static long size(String text) {
    Matcher parts =
        Pattern.compile("(?i)([1-9][0-9]{0,5}) ?(?:([kmgt])(i?))?b").matcher(text.strip());
    if (!parts.matches()) {
      throw CommandException.wrongUsage(
          TerminalText.quote(text) + " is not a size such as 500MiB or 20GB");
    }
    int power =
        parts.group(2) == null ? 0 : "kmgt".indexOf(parts.group(2).toLowerCase(Locale.ROOT)) + 1;
    return Long.parseLong(parts.group(1))
        * (long) Math.pow("".equals(parts.group(3)) ? 1000 : 1024, power);
  }

  public static com.google.protobuf.Duration message(Duration time) {
    return com.google.protobuf.Duration.newBuilder().setSeconds(time.toSeconds()).build();
  }

  public static Timestamp timestamp(Instant time) {
    return Timestamp.newBuilder()
        .setSeconds(time.getEpochSecond())
        .setNanos(time.getNano())
        .build();
  }
}

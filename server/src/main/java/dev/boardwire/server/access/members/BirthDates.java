package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.BIRTH_DATES;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.storage.v1.BirthDate;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;

/** Members' birth dates, which stay out of events since every member sees those. */
public final class BirthDates {
  private static final Store<BirthDate> STORE =
      new Store<>(BIRTH_DATES, BirthDate.getDefaultInstance());
  private static final LocalDate EARLIEST = LocalDate.of(1850, 1, 1);

  private BirthDates() {}

  public static Optional<LocalDate> find(ReadContext context, String memberId) {
    return context.find(STORE, memberId).map(row -> LocalDate.parse(row.getDate()));
  }

  /** Stores a date, or for the empty string none, and returns the member with that noted. */
  static Member store(WriteContext context, Member member, String date) {
    String old =
        member.getBirthDateVersion() == 0
            ? ""
            : context.find(STORE, member.getId()).map(BirthDate::getDate).orElse("");
    if (date.equals(old)) {
      return member;
    }
    if (date.isEmpty()) {
      context.deleteWithoutEvent(STORE, member.getId());
    } else {
      check(context, date);
      context.saveWithoutEvent(
          STORE, BirthDate.newBuilder().setId(member.getId()).setDate(date).build());
    }
    return member.toBuilder().setBirthDateVersion(member.getBirthDateVersion() + 1).build();
  }

  private static void check(ReadContext context, String text) {
    LocalDate date;
    try {
      date = LocalDate.parse(text);
    } catch (DateTimeException impossible) {
      throw Refusal.invalid("member.birth_date", text + " is not a day of the calendar");
    }
    if (date.isBefore(EARLIEST)
        || date.isAfter(LocalDate.ofInstant(context.now(), ZoneOffset.MAX))) {
      throw Refusal.invalid("member.birth_date", "must be between 1850 and today");
    }
  }

  /** Adds the dates that the caller may see. */
  static List<Member> fill(ReadContext context, List<Member> members) {
    context.prefetch(
        STORE,
        members.stream().filter(member -> isShown(context, member)).map(Member::getId).toList());
    return members.stream().map(member -> fill(context, member)).toList();
  }

  static Member fill(ReadContext context, Member member) {
    return isShown(context, member)
        ? member.toBuilder()
            .setBirthDate(context.find(STORE, member.getId()).map(BirthDate::getDate).orElse(""))
            .build()
        : member;
  }

  private static boolean isShown(ReadContext context, Member member) {
    Rights rights = context.rights();
    return member.getBirthDateVersion() > 0
        && ((member.getId().equals(context.caller().memberId())
                && rights.allows(Permission.PERMISSION_MANAGE_OWN_ACCOUNT))
            || rights.allows(Permission.PERMISSION_AUDIT)
            || rights.allows(Permission.PERMISSION_MANAGE_MEMBERS, member.getBranchId()));
  }
}

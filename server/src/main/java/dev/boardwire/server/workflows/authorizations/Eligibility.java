package dev.boardwire.server.workflows.authorizations;

import static dev.boardwire.server.platform.schema.Tables.BRANCHES;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;

import com.google.common.base.Strings;
import com.google.common.collect.Lists;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.BirthDates;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.access.rights.BranchTree;
import dev.boardwire.server.access.rights.RoleHolders;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Approver;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RoleReach;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Who can be authorized for an activity, and who can approve that. */
final class Eligibility {
  /** An approver, and the branch that they belong to. */
  record Candidate(Approver approver, String branchId) {}

  private Eligibility() {}

  /** Returns why a member cannot be authorized today, if they cannot. */
  static Optional<String> problemWith(ReadContext context, Member member, Activity activity) {
    if (member.getDeactivated() || activity.hasDeleteTime()) {
      return Optional.of(
          member.getDeactivated() ? "The member is deactivated" : "The activity has been deleted");
    }
    if (!activity.getRoleId().isEmpty()
        && activity.getRoleReach() != RoleReach.ROLE_REACH_EVERYWHERE
        && member.getBranchId().isEmpty()) {
      return Optional.of("Its role applies in the member's branch, and they are in none");
    }
    if (activity.getMinimumAge() == 0 && !activity.hasMaximumAge()) {
      return Optional.empty();
    }
    LocalDate today =
        LocalDate.ofInstant(context.now(), PreferenceManager.zoneOfWorkspace(context));
    Long age =
        BirthDates.find(context, member.getId())
            .map(birth -> ChronoUnit.YEARS.between(birth, today))
            .orElse(null);
    if (age == null) {
      return Optional.of(
          "It has an age limit, and the member has no birth date. Ask an admin to set it");
    }
    if (age < activity.getMinimumAge()) {
      return Optional.of("It is for those of " + activity.getMinimumAge() + " or older");
    }
    return Optional.of("It is for those of " + activity.getMaximumAge() + " or younger")
        .filter(problem -> activity.hasMaximumAge() && age > activity.getMaximumAge());
  }

  /** Returns each once, by the name of their own branch and then by theirs. */
  static List<Candidate> approversOf(ReadContext context, Member member, Activity activity) {
    return context
        .sql()
        .select(MEMBERS.ID, MEMBERS.NAME, MEMBERS.BRANCH_ID, BRANCHES.NAME)
        .from(MEMBERS)
        .leftJoin(BRANCHES)
        .on(BRANCHES.WORKSPACE_ID.eq(MEMBERS.WORKSPACE_ID), BRANCHES.ID.eq(MEMBERS.BRANCH_ID))
        .where(
            AccessStores.MEMBER.in(context),
            MEMBERS.ID.ne(member.getId()),
            RoleHolders.holding(context, activity.getApproverPermission(), member.getBranchId()))
        .orderBy(Sql.folded(BRANCHES.NAME), Sql.folded(MEMBERS.NAME), MEMBERS.ID)
        .fetch(
            row ->
                new Candidate(
                    Approver.newBuilder()
                        .setMemberId(row.value1())
                        .setLabel(
                            row.value4() == null
                                ? row.value2()
                                : row.value4() + ": " + row.value2())
                        .build(),
                    Strings.nullToEmpty(row.value3())));
  }

  /**
   * Returns the approvers who were chosen or, if none was, the nearest in the tree that one session
   * can ask.
   */
  static List<String> toAsk(
      ReadContext context, Member member, Activity activity, List<String> chosenIds) {
    List<String> ancestry =
        Lists.reverse(BranchTree.of(context).withAncestors(member.getBranchId()));
    List<String> eligibleIds =
        approversOf(context, member, activity).stream()
            .sorted(Comparator.comparingInt(candidate -> -ancestry.indexOf(candidate.branchId())))
            .map(candidate -> candidate.approver().getMemberId())
            .toList();
    List<String> ids =
        chosenIds.stream().map(id -> id.toLowerCase(Locale.ROOT)).distinct().toList();
    for (String id : ids) {
      if (!eligibleIds.contains(id)) {
        throw Refusal.invalid("approver_ids", id + " cannot approve this");
      }
    }
    return ids.isEmpty() ? eligibleIds.stream().limit(Limits.RECIPIENTS).toList() : ids;
  }
}

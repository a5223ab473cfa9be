package dev.boardwire.admin.commands.access;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.OrganisationResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.ActivityUse;
import dev.boardwire.v1.ListActivitiesRequest;
import dev.boardwire.v1.RoleReach;
import dev.boardwire.v1.UpdateActivityRequest;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for activities. */
@Command(
    description = "Define the things that a member must be authorized for.",
    footer = {
      "",
      "Example:",
      "  boardwire activity add Marshal --approvers approve_marshals --days 730 \\",
      "    --approvals 2 --min-age 18 --role Marshal"
    })
public final class ActivityCommands extends BaseCommand {
  public ActivityCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields that both adding and updating can set. */
  static final class Details {
    @Option(
        names = "--approvers",
        paramLabel = "PERMISSION",
        description = "What approvers hold. An activity needs this.")
    @Nullable String permission;

    @Option(
        names = "--days",
        paramLabel = "N",
        description = "How long an authorization lasts. An activity needs this.")
    @Nullable Integer days;

    @Option(
        names = "--approvals",
        paramLabel = "N",
        description = "How many must approve. Default: 1.")
    @Nullable Integer approvals;

    @Option(
        names = "--renewal-approvals",
        paramLabel = "N",
        description = "And a renewal. Default: 1.")
    @Nullable Integer renewalApprovals;

    @Option(names = "--min-age", paramLabel = "YEARS", description = "The least age, or 0 for any.")
    @Nullable Integer minimumAge;

    @Option(
        names = "--max-age",
        paramLabel = "YEARS",
        description = "The greatest age, or 0 for any.")
    @Nullable Integer maximumAge;

    @Option(
        names = "--role",
        paramLabel = "ROLE",
        description = "The role that it grants, or empty for none.")
    @Nullable String role;

    @Option(
        names = "--reach",
        paramLabel = "WHERE",
        description = "Where that applies: everywhere, the member's branch, or its subtree.")
    @Nullable RoleReach reach;

    @Option(
        names = "--channel",
        paramLabel = "ID",
        description = "Where people are asked and told. Default: as each prefers.")
    @Nullable String channel;

    @Option(
        names = "--group",
        paramLabel = "NAME",
        description = "The heading that it is listed under.")
    @Nullable String group;

    @Option(names = "--description", paramLabel = "TEXT", description = "What it is.")
    @Nullable String description;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(Activity.Builder activity, OrganisationResolver names) {
      return new UpdateMaskBuilder()
          .set("approver_permission", permission, activity::setApproverPermission)
          .set("term_days", days, activity::setTermDays)
          .set("approvals_needed", approvals, activity::setApprovalsNeeded)
          .set("renewal_approvals_needed", renewalApprovals, activity::setRenewalApprovalsNeeded)
          .set("minimum_age", minimumAge, unlessZero(activity::setMinimumAge))
          .set("maximum_age", maximumAge, unlessZero(activity::setMaximumAge))
          .set(
              "role_id",
              role,
              name -> activity.setRoleId(name.isEmpty() ? "" : names.role(name).getId()))
          .set("role_reach", reach, activity::setRoleReach)
          .set("channel_id", channel, activity::setChannelId)
          .set("group", group, activity::setGroup)
          .set("description", description, activity::setDescription);
    }

    private static Consumer<Integer> unlessZero(Consumer<Integer> setter) {
      return age -> Optional.of(age).filter(given -> given != 0).ifPresent(setter);
    }
  }

  @Command(name = "list", description = "List activities, with their counts.")
  void list(@Option(names = "--deleted", description = "Deleted ones too.") boolean deleted) {
    output.list(
        wire()
            .activities()
            .list(ListActivitiesRequest.newBuilder().setIncludeDeleted(deleted).build()),
        "NAME, GROUP, AGES, ACTIVE, PENDING, PREVIOUS, ID",
        activity ->
            List.of(
                activity.getName() + Formats.flag(activity.hasDeleteTime(), " (deleted)"),
                activity.getGroup(),
                agesOf(activity),
                activity.getUse().getActiveCount(),
                activity.getUse().getPendingCount(),
                activity.getUse().getPreviousCount(),
                activity.getId()));
  }

  private static String agesOf(Activity activity) {
    return activity.hasMaximumAge()
        ? activity.getMinimumAge() + " to " + activity.getMaximumAge()
        : Formats.flag(activity.getMinimumAge() > 0, "from " + activity.getMinimumAge());
  }

  @Command(name = "show", description = "Show an activity, and which roles can approve.")
  void show(@Parameters(paramLabel = "ACTIVITY", description = "Its name or id.") String name) {
    Activity activity = organisation().activity(name);
    output.result(activity, activity.getName());
    if (!output.isJson()) {
      UnaryOperator<String> roleNames = organisation().roleNames();
      ActivityUse use = activity.getUse();
      output.paragraph("  ", activity.getDescription());
      output.field("Group", activity.getGroup());
      output.field("Ages", agesOf(activity));
      output.field(
          "Approvals",
          activity.getApprovalsNeeded()
              + " at first, "
              + activity.getRenewalApprovalsNeeded()
              + " to renew");
      output.field(
          "Approvers",
          "hold "
              + activity.getApproverPermission()
              + ": "
              + Stream.concat(
                      use.getApproverRoleIdsList().stream().map(roleNames), Stream.of("admins"))
                  .collect(joining(", ")));
      output.field("Term", TerminalText.count(activity.getTermDays(), "day"));
      output.field(
          "Grants",
          Formats.flag(
              !activity.getRoleId().isEmpty(),
              roleNames.apply(activity.getRoleId())
                  + " ("
                  + Formats.of(activity.getRoleReach())
                  + ")"));
      output.field("Channel", activity.getChannelId());
      output.field(
          "Counts",
          "%d active, %d pending, %d previous"
              .formatted(use.getActiveCount(), use.getPendingCount(), use.getPreviousCount()));
    }
  }

  @Command(name = "add", description = "Add an activity.")
  void add(
      @Parameters(paramLabel = "NAME", description = "A name that no other has.") String name,
      @Mixin Details details) {
    if (details.permission == null || details.days == null) {
      throw CommandException.wrongUsage("An activity needs --approvers and --days");
    }
    Activity.Builder draft = Activity.newBuilder().setName(name);
    details.applyTo(draft, organisation());
    Activity activity = wire().activities().create(draft);
    output.result(activity, "Added the activity " + TerminalText.quote(activity.getName()));
  }

  @Command(name = "update", description = "Change an activity.")
  void update(
      @Parameters(paramLabel = "ACTIVITY", description = "Its name or id.") String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Mixin Details details) {
    Activity.Builder draft = Activity.newBuilder().setId(organisation().activity(name).getId());
    FieldMask mask =
        details.applyTo(draft, organisation()).set("name", newName, draft::setName).mask();
    Activity activity =
        wire()
            .activities()
            .update(
                UpdateActivityRequest.newBuilder().setActivity(draft).setUpdateMask(mask).build())
            .getActivity();
    output.result(activity, "Updated " + TerminalText.quote(activity.getName()));
  }

  @Command(name = "delete", description = "Delete an activity. Its history stays.")
  void delete(@Parameters(paramLabel = "ACTIVITY", description = "Its name or id.") String name) {
    Activity activity = organisation().activity(name);
    output.result(
        wire().activities().delete(activity.getId()),
        "Deleted "
            + TerminalText.quote(activity.getName())
            + ". To undo: boardwire activity restore "
            + activity.getId());
  }

  @Command(name = "restore", description = "Bring a deleted activity back.")
  void restore(@Parameters(paramLabel = "ACTIVITY", description = "Its name or id.") String name) {
    List<Activity> deleted =
        wire()
            .activities()
            .list(ListActivitiesRequest.newBuilder().setIncludeDeleted(true).build())
            .stream()
            .filter(Activity::hasDeleteTime)
            .toList();
    Activity activity =
        wire()
            .activities()
            .restore(
                NameResolver.pick(
                        "deleted activity",
                        name,
                        "activity list --deleted",
                        deleted,
                        Activity::getName)
                    .getId())
            .getActivity();
    output.result(activity, "Restored " + TerminalText.quote(activity.getName()));
  }
}

package dev.boardwire.admin.commands.access;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.OrganisationResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.ImpersonateRequest;
import dev.boardwire.v1.ImpersonateResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.WorkspaceRole;
import java.time.Duration;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for members. */
@Command(
    description = "Add and change the people and programs of the workspace.",
    footer = {
      "",
      "Examples:",
      "  boardwire member add \"Ana Silva\" --email ana@example.com --password",
      "  boardwire member add \"Deploy bot\" --service"
    })
public final class MemberCommands extends BaseCommand {
  public MemberCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields of a member that both adding and updating can set. */
  static final class Details {
    @Option(names = "--email", paramLabel = "ADDRESS", description = "The address to sign in with.")
    @Nullable String email;

    @Option(
        names = "--handle",
        paramLabel = "HANDLE",
        description = "What follows the @ of a mention.")
    @Nullable String handle;

    @Option(names = "--role", paramLabel = "ROLE", description = "member, auditor or admin.")
    @Nullable WorkspaceRole role;

    @Option(
        names = "--channel",
        paramLabel = "ID",
        description = "Where they prefer to be asked, or empty for their inbox.")
    @Nullable String channel;

    @Option(
        names = "--publish",
        paramLabel = "TOPIC",
        description =
            "The topics that they may publish to, such as 'orders.>': repeat it for each, or give it empty.")
    @Nullable List<String> publishTopics;

    @Option(
        names = "--read",
        paramLabel = "TOPIC",
        description = "The topics that they may read, likewise.")
    @Nullable List<String> readTopics;

    @Option(
        names = "--branch",
        paramLabel = "BRANCH",
        description = "Their branch, or empty for none.")
    @Nullable String branch;

    @Option(
        names = "--born",
        paramLabel = "DAY",
        description = "Their birth date, such as 1990-04-23, or empty for none.")
    @Nullable String birthDate;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(Member.Builder member, OrganisationResolver names) {
      return new UpdateMaskBuilder()
          .set("branch_id", branch, name -> member.setBranchId(names.branchId(name)))
          .set("birth_date", birthDate, member::setBirthDate)
          .set("email", email, member::setEmail)
          .set("handle", handle, member::setHandle)
          .set("role", role, member::setRole)
          .set("preferred_channel_id", channel, member::setPreferredChannelId)
          .setList("publish_topics", publishTopics, member::addAllPublishTopics)
          .setList("read_topics", readTopics, member::addAllReadTopics);
    }
  }

  @Command(name = "list", description = "List the members.")
  void list() {
    UnaryOperator<String> branchNames = organisation().branchNames();
    output.list(
        wire().members().list(),
        "HANDLE, NAME, E-MAIL, BRANCH, ROLE, ID",
        member ->
            List.of(
                "@" + member.getHandle(),
                member.getName(),
                member.getEmail()
                    + Formats.flag(NameResolver.isUnconfirmed(member), " (unverified)"),
                branchNames.apply(member.getBranchId()),
                Formats.list(
                    Formats.of(member.getRole()),
                    Formats.flag(
                        member.getKind() == MemberKind.MEMBER_KIND_SERVICE_ACCOUNT, "service"),
                    Formats.flag(member.getDeactivated(), "deactivated"),
                    Formats.flag(
                        member.getPublishTopicsCount() > 0,
                        "publishes " + String.join(" ", member.getPublishTopicsList())),
                    Formats.flag(
                        member.getReadTopicsCount() > 0,
                        "reads " + String.join(" ", member.getReadTopicsList()))),
                member.getId()));
  }

  @Command(name = "add", description = "Add a person, or a service account.")
  void add(
      @Parameters(paramLabel = "NAME", description = "The name that people see.") String name,
      @Option(names = "--service", description = "A program, which uses API tokens.")
          boolean service,
      @Option(names = "--password", description = "Ask for their first password.") boolean password,
      @Mixin Details details) {
    Member.Builder draft =
        Member.newBuilder()
            .setName(name)
            .setKind(
                service ? MemberKind.MEMBER_KIND_SERVICE_ACCOUNT : MemberKind.MEMBER_KIND_PERSON);
    details.applyTo(draft, organisation());
    Member member =
        wire()
            .members()
            .create(
                CreateMemberRequest.newBuilder()
                    .setMember(draft)
                    .setPassword(password ? invocation.readPassword("Their password") : "")
                    .build())
            .getMember();
    output.result(member, "Added @" + member.getHandle() + " as " + Formats.of(member.getRole()));
  }

  @Command(
      name = "update",
      description = "Change a member.",
      footer = {"", "Example:", "  boardwire member update ana --role admin"})
  void update(
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id, or \"me\".")
          String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Option(
              names = "--deactivated",
              negatable = true,
              description = "End their tokens and lock them out, or let them in again.")
          @Nullable Boolean deactivated,
      @Mixin Details details) {
    Member.Builder draft = Member.newBuilder();
    FieldMask mask =
        details
            .applyTo(draft, organisation())
            .set("name", newName, draft::setName)
            .set("deactivated", deactivated, draft::setDeactivated)
            .mask();
    Member member =
        wire()
            .members()
            .update(
                UpdateMemberRequest.newBuilder()
                    .setMember(draft.setId(names().member(name).getId()))
                    .setUpdateMask(mask)
                    .build())
            .getMember();
    output.result(member, "Updated @" + member.getHandle());
  }

  @Command(name = "show", description = "Show a member.")
  void show(
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id, or \"me\".")
          String name) {
    Member member = names().member(name);
    output.result(member, member.getName() + " (@" + member.getHandle() + ")");
    if (!output.isJson()) {
      output.field(
          "E-mail",
          member.getEmail()
              + Formats.flag(member.getEmailVerified(), " (verified)")
              + Formats.flag(NameResolver.isUnconfirmed(member), " (unverified)"));
      output.field(
          "Role",
          Formats.list(
              Formats.of(member.getRole()), Formats.flag(member.getDeactivated(), "deactivated")));
      output.field("Branch", organisation().branchNames().apply(member.getBranchId()));
      output.field("Born", member.getBirthDate());
      output.field("Away until", times.of(member.getAwayUntil()));
      output.field("Deputy", names().handles().apply(member.getDeputyId()));
      output.field("Id", member.getId());
    }
  }

  @Command(
      name = "erase",
      description =
          "Destroy what tells who a person was, with their comments and files. This cannot be undone.")
  void erase(
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id.")
          String name,
      @Option(names = "--yes", description = "Confirm it.") boolean confirmed) {
    if (!confirmed) {
      throw CommandException.wrongUsage(
          "Erasing a person cannot be undone. Add --yes to confirm it");
    }
    Member member = names().member(name);
    output.result(
        wire().members().erase(member.getId()).getMember(), "Erased @" + member.getHandle());
  }

  @Command(
      name = "impersonate",
      description = "Print a short-lived token that acts as a member. Its changes name you both.")
  void impersonate(
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id.")
          String name,
      @Option(
              names = "--reason",
              paramLabel = "TEXT",
              description = "Why. They can see it.",
              required = true)
          String reason,
      @Option(
              names = "--for",
              paramLabel = "TIME",
              description = "Up to 8h. Default: 1h.",
              defaultValue = "1h")
          Duration time) {
    ImpersonateResponse made =
        wire()
            .tokens()
            .impersonate(
                ImpersonateRequest.newBuilder()
                    .setMemberId(names().memberId(name))
                    .setReason(reason)
                    .setMinutes((int) Math.max(1, time.toMinutes()))
                    .build());
    showSecret(
        made,
        made.getSecret(),
        "Use it as BOARDWIRE_TOKEN, until " + times.of(made.getToken().getExpireTime()) + ".");
  }

  @Command(
      name = "away",
      description = "Have a member's questions go to a deputy for a while.",
      footer = {"", "Example:", "  boardwire member away me --until 2031-08-18 --deputy ben"})
  void away(
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id, or \"me\".")
          String name,
      @Option(
              names = "--until",
              paramLabel = "WHEN",
              required = true,
              description = "The day or the time at which they are back.")
          Moment until,
      @Option(
              names = "--deputy",
              paramLabel = "MEMBER",
              required = true,
              description = "Who is asked in their place.")
          String deputyName) {
    Member deputy = names().member(deputyName);
    Member member =
        wire()
            .members()
            .setAway(
                names().member(name).getId(),
                Formats.instant(Converters.timeOf(until, 0, times.zone())),
                deputy.getId());
    output.result(
        member,
        "Questions for @%s go to @%s until %s"
            .formatted(member.getHandle(), deputy.getHandle(), times.of(member.getAwayUntil())));
  }

  @Command(name = "back", description = "End a member's absence early.")
  void back(
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id, or \"me\".")
          String name) {
    Member member = wire().members().setBack(names().member(name).getId());
    output.result(member, "New questions go to @" + member.getHandle() + " again");
  }
}

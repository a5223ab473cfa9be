package dev.boardwire.server.asking.sessions;

import static dev.boardwire.server.platform.schema.Tables.MEMBERS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.rights.MemberPermissions;
import dev.boardwire.server.access.rights.RoleHolders;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientOrBuilder;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Terms;
import dev.boardwire.v1.WorkspaceRole;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jooq.impl.DSL;

/** Works out whom subjects mean. */
public final class SubjectResolver {
  private static final Map<String, WorkspaceRole> BUILT_IN_ROLES =
      Map.of(
          "admin", WorkspaceRole.WORKSPACE_ROLE_ADMIN,
          "auditor", WorkspaceRole.WORKSPACE_ROLE_AUDITOR,
          "member", WorkspaceRole.WORKSPACE_ROLE_MEMBER);

  private SubjectResolver() {}

  /** Returns terms in which every name has become a member or an outside id. */
  public static Terms resolve(ReadContext context, String path, Terms terms) {
    Terms.Builder resolved =
        terms.toBuilder()
            .clearSubjects()
            .addAllSubjects(resolve(context, path, terms.getSubjectsList()));
    for (int index = 0; index < terms.getStepsCount(); index++) {
      resolved
          .getStepsBuilder(index)
          .clearSubjects()
          .addAllSubjects(
              resolve(
                  context,
                  path + ".steps[" + index + "]",
                  terms.getSteps(index).getSubjectsList()));
    }
    return resolved.build();
  }

  private static List<Subject> resolve(ReadContext context, String path, List<Subject> subjects) {
    List<Subject> resolved = new ArrayList<>();
    for (Subject subject : subjects) {
      resolved.add(resolve(context, path + ".subjects[" + resolved.size() + "]", subject));
    }
    return resolved;
  }

  private static Subject resolve(ReadContext context, String field, Subject subject) {
    if (subject.hasRole()) {
      String role = subject.getRole().strip().toLowerCase(Locale.ROOT);
      if (builtInRole(role).isEmpty() && RoleHolders.roleNamed(context, role).isEmpty()) {
        throw Refusal.invalid(
            field,
            Texts.quote(role)
                + " is not a role: admin, auditor, member, or one of the workspace's own");
      }
      return Subject.newBuilder().setRole(role).build();
    }
    String name = (subject.getMemberId() + subject.getOutsideId() + subject.getName()).strip();
    // A member's id always means the member, so that ids of the two kinds never meet.
    Optional<Member> member = subject.hasName() ? named(context, name) : withId(context, name);
    if (member.isPresent()) {
      if (member.get().getDeactivated()) {
        throw Refusal.invalid(field, "@" + member.get().getHandle() + " is deactivated");
      }
      return Subject.newBuilder().setMemberId(member.get().getId()).build();
    }
    if (subject.hasMemberId() || (subject.hasName() && name.startsWith("@"))) {
      throw Refusal.invalid(field, Texts.quote(name) + " is not a member of this workspace");
    }
    if (name.isEmpty() || name.chars().anyMatch(Character::isISOControl)) {
      throw Refusal.invalid(field, "must be one line of text");
    }
    // One address must not count as two people.
    return Subject.newBuilder()
        .setOutsideId(name.indexOf('@') > 0 ? Texts.cut(name.toLowerCase(Locale.ROOT), 254) : name)
        .build();
  }

  /** Finds a member by "me", an id, a handle or an address. */
  public static Optional<Member> named(ReadContext context, String name) {
    if (name.equals("me")) {
      return withId(context, context.caller().memberId());
    }
    return withId(context, name)
        .or(
            () ->
                name.indexOf('@') > 0
                    ? MemberManager.withEmail(context, name)
                    : MemberManager.withHandles(
                            context, List.of(name.replaceFirst("^@", "").toLowerCase(Locale.ROOT)))
                        .stream()
                        .findAny());
  }

  private static Optional<Member> withId(ReadContext context, String text) {
    String id = text.toLowerCase(Locale.ROOT);
    return Ids.isUuid(id) ? context.find(AccessStores.MEMBER, id) : Optional.empty();
  }

  private static Optional<WorkspaceRole> builtInRole(String name) {
    return Optional.ofNullable(BUILT_IN_ROLES.get(name));
  }

  /**
   * Returns the recipients that resolved subjects stand for now, once each, with no channel yet.
   */
  public static List<Recipient> expand(
      ReadContext context, List<Subject> subjects, List<String> barredIds) {
    Map<String, Recipient> people = new LinkedHashMap<>();
    for (Subject given : subjects) {
      // Or a member could count twice, or answer their own question, by way of their address.
      Subject subject =
          given.getOutsideId().indexOf('@') > 0
              ? MemberManager.withEmail(context, given.getOutsideId())
                  .map(member -> Subject.newBuilder().setMemberId(member.getId()).build())
                  .orElse(given)
              : given;
      if (subject.hasRole()) {
        for (String id :
            holdersOf(context, subject.getRole(), Limits.RECIPIENTS + barredIds.size() + 1)) {
          people.putIfAbsent(
              id, Recipient.newBuilder().setMemberId(id).setRole(subject.getRole()).build());
        }
      } else if (subject.hasOutsideId()
          || MemberManager.findActive(context, subject.getMemberId()).isPresent()) {
        Recipient person =
            Recipient.newBuilder()
                .setMemberId(subject.getMemberId())
                .setOutsideId(subject.getOutsideId())
                .build();
        people.put(idOf(person), person);
      }
    }
    barredIds.forEach(people::remove);
    return List.copyOf(people.values());
  }

  private static List<String> holdersOf(ReadContext context, String role, int max) {
    return builtInRole(role)
        .map(builtIn -> MemberManager.idsWithRole(context, builtIn, max))
        .orElseGet(() -> RoleHolders.idsWith(context, role, DSL.noCondition(), max));
  }

  private static boolean hasRole(ReadContext context, Member member, String role) {
    return builtInRole(role)
        .map(builtIn -> builtIn == member.getRole())
        .orElseGet(
            () -> !RoleHolders.idsWith(context, role, MEMBERS.ID.eq(member.getId()), 1).isEmpty());
  }

  /** Tells whether a recipient is still what they were asked for being. */
  public static boolean stillQualifies(ReadContext context, Recipient recipient) {
    return recipient.getMemberId().isEmpty()
        || MemberManager.findActive(context, recipient.getMemberId())
            .filter(
                member ->
                    recipient.getRole().isEmpty() || hasRole(context, member, recipient.getRole()))
            .filter(
                member ->
                    recipient.getPermission().isEmpty()
                        || MemberPermissions.of(context, member)
                            .holdsIn(
                                recipient.getPermission(),
                                context
                                    .get(AccessStores.MEMBER, recipient.getOverMemberId())
                                    .getBranchId(),
                                false))
            .isPresent();
  }

  /** Refuses a recipient whose part in a session has ended, though it may still be open. */
  public static void requireMayReply(ReadContext context, Recipient recipient) {
    if (recipient.getState() == RecipientState.RECIPIENT_STATE_HANDED_ON) {
      throw Refusal.denied(
          "You can no longer answer this: someone else has been asked in your place");
    }
    if (!stillQualifies(context, recipient)) {
      throw Refusal.denied("You can no longer answer this: your account or your role has changed");
    }
  }

  public static String idOf(RecipientOrBuilder recipient) {
    return recipient.getMemberId().isEmpty() ? recipient.getOutsideId() : recipient.getMemberId();
  }

  /** Returns a member's confirmed e-mail address, which may be empty, or an outside id. */
  public static String addressOf(ReadContext context, Recipient recipient) {
    return context
        .find(AccessStores.MEMBER, recipient.getMemberId())
        .map(MemberManager::confirmedAddressOf)
        .orElse(recipient.getOutsideId());
  }

  /**
   * Returns the name of one of those whom a session has asked, by their member id or outside id.
   */
  public static String nameIn(ReadContext context, Session session, String subjectId) {
    return session.getRecipientsList().stream()
        .filter(recipient -> idOf(recipient).equals(subjectId))
        .findAny()
        .map(recipient -> Texts.line(nameOf(context, recipient), 60))
        .orElseThrow();
  }

  public static String nameOf(ReadContext context, Recipient recipient) {
    return recipient.getMemberId().isEmpty()
        ? recipient.getOutsideId()
        : MemberManager.nameOf(context, recipient.getMemberId());
  }
}

package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.server.platform.schema.Tables.TOKENS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.access.rights.BranchTree;
import dev.boardwire.server.access.rights.BuiltInRoles;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.access.rights.RoleHolders;
import dev.boardwire.server.access.tokens.SecretHashes;
import dev.boardwire.server.access.tokens.TokenManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.WorkspaceRole;
import java.text.Normalizer;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules for adding and changing members. */
public final class MemberManager {
  private static final EditableFields<Member> EDITABLE =
      new EditableFields<>(
          Member.getDefaultInstance(),
          "name",
          "handle",
          "email",
          "role",
          "deactivated",
          "preferred_channel_id",
          "publish_topics",
          "read_topics",
          "branch_id");
  private static final EditableFields<Member> UPDATABLE =
      EDITABLE.and("birth_date").and("away_until").and("deputy_id");
  private static final Set<String> OWN_FIELDS =
      Set.of("name", "handle", "preferred_channel_id", "away_until", "deputy_id");
  private static final int HANDLE_STEM = 40;

  /** Logging in tries the password of each, so they must be few. */
  private static final int MAX_CLAIMANTS = 5;

  private final NewMemberHook newMemberHook;

  public MemberManager(NewMemberHook newMemberHook) {
    this.newMemberHook = newMemberHook;
  }

  /** Adds someone for whose address a provider has vouched. */
  public Member createVerified(WriteContext context, Member given) {
    return create(context, given, Optional.empty(), draft -> draft.setEmailVerified(true));
  }

  Member create(WriteContext context, Member given, Optional<String> passwordHash) {
    return create(context, given, passwordHash, draft -> {});
  }

  /** The last argument sets what no client can. */
  Member create(
      WriteContext context,
      Member given,
      Optional<String> passwordHash,
      Consumer<Member.Builder> complete) {
    boolean isPerson = given.getKind() != MemberKind.MEMBER_KIND_SERVICE_ACCOUNT;
    Member.Builder draft =
        normalize(EDITABLE.pick(given)).toBuilder()
            .setKind(isPerson ? MemberKind.MEMBER_KIND_PERSON : given.getKind());
    if (draft.getHandle().isEmpty()) {
      draft.setHandle(freeHandle(context, draft.getEmail(), draft.getName()));
    }
    if (passwordHash.isPresent() && (!isPerson || draft.getEmail().isEmpty())) {
      throw Refusal.invalid("password", "is only for a person with an e-mail address");
    }
    DelegationRules.requireMayGrant(context, draft.getRole(), !draft.getEmail().isEmpty());
    DelegationRules.requireMayGiveTopics(context, Member.getDefaultInstance(), draft.build());
    complete.accept(draft.setId(Ids.next()));
    check(context, draft.build());
    releaseClaims(context, draft.build());
    Member member =
        context.create(
            AccessStores.MEMBER,
            "",
            BirthDates.store(context, draft.build(), given.getBirthDate()));
    passwordHash.ifPresent(hash -> SecretHashes.put(context, member.getId(), hash));
    if (isPerson
        && BuiltInRoles.permissionsOf(member.getRole())
            .contains(Permission.PERMISSION_CREATE_BOARDS)) {
      newMemberHook.onAdded(context, member);
    }
    return member;
  }

  /** Adds a service account of the server's own, unless one with its id has been added before. */
  public static Member ensureServiceAccount(WriteContext context, Member draft) {
    return context
        .find(AccessStores.MEMBER, draft.getId())
        .orElseGet(
            () ->
                context.create(
                    AccessStores.MEMBER,
                    "",
                    normalize(draft).toBuilder()
                        .setKind(MemberKind.MEMBER_KIND_SERVICE_ACCOUNT)
                        .setHandle(freeHandle(context, "", draft.getName()))
                        .build()));
  }

  static Member update(WriteContext context, UpdateMemberRequest request) {
    Member current = context.get(AccessStores.MEMBER, request.getMember().getId());
    Member asked =
        normalize(UPDATABLE.apply(current, request.getMember(), request.getUpdateMask()));
    List<String> paths = request.getUpdateMask().getPathsList();
    authorize(context, current, asked, paths);
    context.checkVersion(request, current);
    if (current.getErased()) {
      throw Refusal.wrongState("The member has been erased, and cannot be changed");
    }
    Texts.require("member.handle", asked.getHandle());
    if (paths.contains("deputy_id")
        && !asked.getDeputyId().isEmpty()
        && (asked.getDeputyId().equals(asked.getId())
            || findActive(context, asked.getDeputyId()).isEmpty())) {
      throw Refusal.invalid("member.deputy_id", "must be another active member");
    }
    if (paths.contains("away_until")
        && asked.hasAwayUntil()
        && !(Times.isValid(asked.getAwayUntil())
            && Times.toInstant(asked.getAwayUntil()).isAfter(context.now()))) {
      throw Refusal.invalid("member.away_until", "must be in the future");
    }
    Member edited =
        asked.toBuilder()
            .clearBirthDate()
            // Whoever may set an address vouches for it, even if it is the one that was claimed.
            .setSelfRegistered(asked.getSelfRegistered() && !setsAddress(current, asked, paths))
            .build();
    check(context, edited);
    releaseClaims(context, edited);
    return replace(
        context,
        current,
        paths.contains("birth_date")
            ? BirthDates.store(context, edited, asked.getBirthDate())
            : edited);
  }

  private static boolean setsAddress(Member current, Member edited, List<String> paths) {
    return !edited.getEmail().equals(current.getEmail())
        || (paths.contains("email") && hasOnlyClaimedAddress(current));
  }

  private static void authorize(
      WriteContext context, Member current, Member edited, List<String> paths) {
    boolean isOwn = current.getId().equals(context.caller().memberId());
    if (!isOwn || !OWN_FIELDS.containsAll(paths)) {
      context.requireIn(Permission.PERMISSION_MANAGE_MEMBERS, current.getBranchId());
      context.requireIn(Permission.PERMISSION_MANAGE_MEMBERS, edited.getBranchId());
    }
    if (!isOwn) {
      DelegationRules.requireMayGrant(context, current.getRole(), false);
    }
    if (edited.getRole() != current.getRole()) {
      DelegationRules.requireMayGrant(context, edited.getRole(), false);
    }
    if (setsAddress(current, edited, paths)) {
      // Whoever reads the mail there can reset the password.
      AccessChecks.requireUnlimited(context, "change an address");
      DelegationRules.requireMayActAs(context, current);
    }
    if (!edited.getDeputyId().equals(current.getDeputyId())
        || !edited.getAwayUntil().equals(current.getAwayUntil())) {
      // A deputy decides in the member's place.
      AccessChecks.requireUnlimited(context, "pass questions to a deputy");
      if (!isOwn) {
        context.require(Permission.PERMISSION_MANAGE_WORKSPACE);
      }
    }
    if (current.getDeactivated() && !edited.getDeactivated()) {
      DelegationRules.requireMayActAs(context, current);
    }
    DelegationRules.requireMayGiveTopics(context, current, edited);
  }

  /** Stores an edit, and ends whatever rested on what it takes away. */
  static Member replace(WriteContext context, Member current, Member edited) {
    if (isActiveAdmin(current) && !isActiveAdmin(edited)) {
      if (activeAdmins(context).size() == 1) {
        throw new Refusal(
            ErrorReason.ERROR_REASON_LAST_ADMIN,
            "This is the workspace's last admin. Make another first");
      }
      TokenManager.revokeAll(context, TOKENS.IMPERSONATOR_ID.eq(current.getId()));
    }
    Member.Builder next = edited.toBuilder();
    if (!edited.getEmail().equals(current.getEmail())) {
      next.clearEmailVerified().clearSelfRegistered();
      ExternalIdentities.unlink(context, current.getId());
    }
    Member member = context.update(AccessStores.MEMBER, "", next.build());
    if (member.getDeactivated()) {
      TokenManager.revokeAll(context, TOKENS.MEMBER_ID.eq(member.getId()));
    }
    return member;
  }

  static List<Member> activeAdmins(ReadContext context) {
    return context.list(
        AccessStores.MEMBER,
        MEMBERS
            .ROLE
            .eq((short) WorkspaceRole.WORKSPACE_ROLE_ADMIN_VALUE)
            .and(MEMBERS.DEACTIVATED.isFalse()));
  }

  private static boolean isActiveAdmin(Member member) {
    return member.getRole() == WorkspaceRole.WORKSPACE_ROLE_ADMIN && !member.getDeactivated();
  }

  /** Returns the active people who have a role, oldest first, and no more than that many. */
  public static List<String> idsWithRole(ReadContext context, WorkspaceRole role, int max) {
    return context.firstIds(
        AccessStores.MEMBER,
        MEMBERS.ROLE.eq((short) role.getNumber()).and(RoleHolders.isActivePerson()),
        max,
        MEMBERS.ID);
  }

  public static Optional<Member> findActive(ReadContext context, String memberId) {
    return context.find(AccessStores.MEMBER, memberId).filter(member -> !member.getDeactivated());
  }

  /** Returns a member's name, or the empty string for nobody. */
  public static String nameOf(ReadContext context, String memberId) {
    return context.find(AccessStores.MEMBER, memberId).map(Member::getName).orElse("");
  }

  /** Anyone can register with any address, which stands for them only once it is verified. */
  public static boolean hasOnlyClaimedAddress(Member member) {
    return member.getSelfRegistered() && !member.getEmailVerified();
  }

  /**
   * Finds the member whom an address identifies: it is verified, or an admin or an invitation set
   * it.
   */
  public static Optional<Member> withEmail(ReadContext context, String email) {
    return signingInWith(context, email).stream()
        .filter(member -> !hasOnlyClaimedAddress(member))
        .findAny();
  }

  /** Returns the member whom an address identifies, or else those who claim it, oldest first. */
  public static List<Member> signingInWith(ReadContext context, String email) {
    // The second condition is that of the index.
    Condition condition =
        MEMBERS.EMAIL.eq(normalizeEmail(email)).and(MEMBERS.EMAIL.ne(DSL.inline("")));
    return context.list(AccessStores.MEMBER, condition);
  }

  /** Returns the address at which a member may be reached, or the empty string. */
  public static String confirmedAddressOf(Member member) {
    return hasOnlyClaimedAddress(member) ? "" : member.getEmail();
  }

  /** Takes an address from those who only claimed it, now that it identifies a member. */
  static void releaseClaims(WriteContext context, Member owner) {
    if (!hasOnlyClaimedAddress(owner)) {
      signingInWith(context, owner.getEmail()).stream()
          .filter(other -> !other.getId().equals(owner.getId()))
          .forEach(
              claimant -> replace(context, claimant, claimant.toBuilder().clearEmail().build()));
    }
  }

  public static List<Member> withHandles(ReadContext context, Collection<String> handles) {
    return context.list(
        AccessStores.MEMBER, MEMBERS.HANDLE.eq(DSL.any(handles.toArray(String[]::new))));
  }

  public static String normalizeEmail(String email) {
    return email.strip().toLowerCase(Locale.ROOT);
  }

  static WorkspaceRole roleOrDefault(WorkspaceRole role) {
    return role == WorkspaceRole.WORKSPACE_ROLE_UNSPECIFIED
        ? WorkspaceRole.WORKSPACE_ROLE_MEMBER
        : role;
  }

  static void checkEmailLength(String field, String email) {
    if (email.length() > 254) {
      throw Refusal.invalid(field, "must be at most 254 characters");
    }
  }

  private static Member normalize(Member member) {
    return member.toBuilder()
        .setEmail(normalizeEmail(member.getEmail()))
        .setRole(roleOrDefault(member.getRole()))
        .setBranchId(member.getBranchId().toLowerCase(Locale.ROOT))
        .setDeputyId(member.getDeputyId().toLowerCase(Locale.ROOT))
        .build();
  }

  private static void check(ReadContext context, Member member) {
    Texts.require("member.name", member.getName());
    checkEmailLength("member.email", member.getEmail());
    Topics.checkPatterns("member.publish_topics", member.getPublishTopicsList());
    Topics.checkPatterns("member.read_topics", member.getReadTopicsList());
    if (!member.getBranchId().isEmpty()) {
      BranchTree.get(context, member.getBranchId());
    }
    Predicate<Member> isAnother = other -> !other.getId().equals(member.getId());
    if (withEmail(context, member.getEmail()).filter(isAnother).isPresent()) {
      throw Refusal.taken("member.email", member.getEmail());
    }
    if (hasOnlyClaimedAddress(member)
        && signingInWith(context, member.getEmail()).stream().filter(isAnother).count()
            >= MAX_CLAIMANTS) {
      throw Refusal.ofFields(
          ErrorReason.ERROR_REASON_ALREADY_EXISTS,
          Map.of(
              "member.email",
              "has been registered too often without being verified. If it is yours, reset its password or ask an admin to add you"));
    }
    if (withHandles(context, List.of(member.getHandle())).stream().anyMatch(isAnother)) {
      throw Refusal.taken("member.handle", member.getHandle());
    }
  }

  private static String freeHandle(ReadContext context, String email, String name) {
    String source = email.isEmpty() ? name : email.substring(0, email.indexOf('@'));
    String plain =
        Texts.normalize(source, Normalizer.Form.NFKD)
            .replaceAll("\\p{M}", "")
            .toLowerCase(Locale.ROOT)
            .replaceAll("[^a-z0-9._]+", "-");
    String trimmed = Texts.cut(plain, HANDLE_STEM).replaceAll("^[._-]+|[._-]+$", "");
    String stem = trimmed.isEmpty() ? "member" : trimmed;
    Set<String> taken =
        context
            .sql()
            .select(MEMBERS.HANDLE)
            .from(MEMBERS)
            .where(AccessStores.MEMBER.in(context), MEMBERS.HANDLE.startsWith(stem))
            .fetchSet(MEMBERS.HANDLE);
    String handle = stem;
    for (int number = 2; taken.contains(handle); number++) {
      handle = stem + "-" + number;
    }
    return handle;
  }
}

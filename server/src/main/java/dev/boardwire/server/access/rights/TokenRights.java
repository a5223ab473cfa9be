package dev.boardwire.server.access.rights;

import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_READ_WORKSPACE;

import dev.boardwire.server.engine.log.ResourceTraits;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;
import dev.boardwire.v1.ViewKind;
import java.time.Instant;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** A member's permissions, narrowed by the token that they came with. */
final class TokenRights implements Rights {
  /**
   * The permissions that an impersonator lacks. These would speak for the member unrecorded, show
   * their reply links, or outlast the token.
   */
  private static final Set<Permission> NOT_FOR_IMPERSONATORS =
      EnumSet.of(
          Permission.PERMISSION_ANSWER,
          Permission.PERMISSION_PUBLISH,
          Permission.PERMISSION_EXPORT,
          Permission.PERMISSION_ADMINISTER);

  private final Token token;
  private final MemberPermissions permissions;
  private final Set<Permission> tokenPermissions;
  private final Set<String> tokenScopes;

  TokenRights(Token token, MemberPermissions permissions) {
    this.token = token;
    this.permissions = permissions;
    tokenPermissions = Set.copyOf(token.getPermissionsList());
    tokenScopes = Set.copyOf(token.getBoardIdsList());
  }

  /** Returns the rights of a context's caller. */
  static TokenRights of(ReadContext context) {
    return (TokenRights) context.rights();
  }

  boolean isUnscoped() {
    return tokenPermissions.isEmpty() && tokenScopes.isEmpty();
  }

  List<String> tokenScopes() {
    return token.getBoardIdsList();
  }

  MemberPermissions permissions() {
    return permissions;
  }

  @Override
  public boolean allows(Permission permission) {
    return switch (permission) {
      case PERMISSION_SIGNED_IN -> true;
      case PERMISSION_OPERATE ->
          token.getKind() == TokenKind.TOKEN_KIND_OPERATOR
              && allows(Permission.PERMISSION_ADMINISTER);
      // Reading a board is of little use without the feed, and the names of those on it.
      case PERMISSION_READ_WORKSPACE ->
          tokenAllows(permission)
              || tokenAllows(PERMISSION_READ_BOARD)
              || tokenAllows(PERMISSION_READ_TABLE);
      case PERMISSION_READ_SESSIONS ->
          tokenScopes.isEmpty()
              && (tokenAllows(permission)
                  || tokenAllows(Permission.PERMISSION_ASK)
                  || tokenAllows(Permission.PERMISSION_ANSWER));
      default ->
          tokenScopes.isEmpty()
              && tokenAllows(permission)
              && permissions.holdsEverywhere(permission);
    };
  }

  @Override
  public boolean allows(Permission permission, String scopeId) {
    return tokenAllows(permission)
        && (tokenScopes.isEmpty()
            || (tokenScopes.contains(scopeId) && !Rights.isInBranches(permission)))
        && permissions.holdsOn(permission, scopeId);
  }

  @Override
  public Condition allows(Permission permission, Field<String> scopeColumn) {
    if (allows(permission)) {
      return DSL.trueCondition();
    }
    Set<String> candidates =
        tokenScopes.isEmpty() ? permissions.placesFor(permission) : tokenScopes;
    return Sql.isAnyOf(
        scopeColumn, candidates.stream().filter(id -> allows(permission, id)).toList());
  }

  boolean tokenAllows(Permission permission) {
    return (tokenPermissions.isEmpty() || tokenPermissions.contains(permission))
        && (impersonatorId().isEmpty() || !NOT_FOR_IMPERSONATORS.contains(permission));
  }

  @Override
  public boolean mayPublish(String topic) {
    return impersonatorId().isEmpty()
        && Topics.anyMeets(
            permissions.isAdmin()
                ? List.of(Topics.ALL)
                : permissions.member().getPublishTopicsList(),
            topic);
  }

  private List<String> readTopics() {
    return permissions.holdsEverywhere(Permission.PERMISSION_AUDIT)
        ? List.of(Topics.ALL)
        : permissions.member().getReadTopicsList();
  }

  @Override
  public boolean mayRead(String topic) {
    return Topics.anyMeets(readTopics(), topic);
  }

  @Override
  public Condition mayRead(Field<String> topicColumn) {
    List<String> patterns = readTopics();
    return patterns.contains(Topics.ALL)
        ? DSL.trueCondition()
        : topicColumn.likeRegex(Topics.toExpression(patterns));
  }

  @Override
  public boolean maySee(Event event) {
    Resource resource = event.getResource();
    String ownerId = ownerOfPersonal(resource);
    if (!ownerId.isEmpty() && !permissions.isMine(ownerId)) {
      return false;
    }
    if (!event.getTableId().isEmpty()) {
      return allows(PERMISSION_READ_TABLE, event.getTableId());
    }
    if (!event.getBoardId().isEmpty()) {
      return allows(PERMISSION_READ_BOARD, event.getBoardId());
    }
    if (event.getAudienceIdsList().contains(token.getMemberId())
        && allows(Permission.PERMISSION_READ_SESSIONS)) {
      return true;
    }
    return switch (ResourceTraits.of(resource.getKindCase()).audience()) {
      case WORKSPACE -> allows(PERMISSION_READ_WORKSPACE);
      // Here an event of a scope's kind has named no board or table.
      case AUDITORS, SCOPE -> allows(Permission.PERMISSION_AUDIT);
      case AUTHORIZATION_PARTIES ->
          AuthorizationAudience.includes(this, token.getMemberId(), resource.getAuthorization());
      case EXPORT_OWNER ->
          (permissions.isMine(resource.getExport().getOwnerId())
                  && allows(Permission.PERMISSION_EXPORT))
              || allows(Permission.PERMISSION_AUDIT);
      case TOKEN_OWNER ->
          allows(
              permissions.isMine(resource.getToken().getMemberId())
                  ? Permission.PERMISSION_MANAGE_OWN_ACCOUNT
                  : Permission.PERMISSION_AUDIT);
    };
  }

  private static String ownerOfPersonal(Resource resource) {
    return resource.getView().getKind() == ViewKind.VIEW_KIND_PERSONAL
        ? resource.getView().getCreatorId()
        : resource.getDefaultView().getMemberId()
            + resource.getPreferenceSet().getMemberId()
            + resource.getFollow().getMemberId();
  }

  @Override
  public Rights after(Event event) {
    Resource resource = event.getResource();
    // An erasure leaves only the ids in the events that ended a member's access.
    boolean isPurged = event.getType() == EventType.EVENT_TYPE_PURGED;
    boolean isGone = isPurged || event.getType() == EventType.EVENT_TYPE_DELETED;
    if ((isGone
            && (resource.hasWorkspace()
                || (resource.hasToken() && resource.getToken().getId().equals(token.getId()))))
        || (permissions.isMine(resource.getMember().getId())
            && (isPurged || resource.getMember().getDeactivated()))) {
      throw Refusal.invalidToken();
    }
    return with(permissions.after(event));
  }

  @Override
  public TokenRights at(Instant time) {
    return with(permissions.at(time));
  }

  private TokenRights with(MemberPermissions next) {
    return next.equals(permissions) ? this : new TokenRights(token, next);
  }

  @Override
  public Optional<Event> noticeOf(Event event) {
    Resource resource = event.getResource();
    boolean changesBoards =
        permissions.isMine(resource.getMembership().getMemberId())
            && event.getType() != EventType.EVENT_TYPE_UPDATED
            && !allows(
                event.getTableId().isEmpty() ? PERMISSION_READ_BOARD : PERMISSION_READ_TABLE);
    if (!changesBoards && !changesRoles(event)) {
      return Optional.empty();
    }
    // A board that they may not see is not named, even to say that it is gone.
    boolean gained =
        changesBoards && event.getType() == EventType.EVENT_TYPE_CREATED && maySee(event);
    return Optional.of(
        Event.newBuilder()
            .setType(EventType.EVENT_TYPE_ACCESS_CHANGED)
            .setBoardId(gained ? event.getBoardId() : "")
            .setTableId(gained ? event.getTableId() : "")
            .build());
  }

  /** Tells whether the event may have changed what their roles come to. */
  private boolean changesRoles(Event event) {
    Resource resource = event.getResource();
    return switch (resource.getKindCase()) {
      case MEMBER ->
          permissions.isMine(resource.getMember().getId())
              && event.getChangedFieldsList().contains("role");
      case GRANT -> permissions.isMine(resource.getGrant().getMemberId());
      case ROLE ->
          event.getChangedFieldsList().contains("permissions")
              && permissions.grants().stream()
                  .anyMatch(grant -> grant.getRoleId().equals(resource.getRole().getId()));
      case BRANCH ->
          event.getType() != EventType.EVENT_TYPE_CREATED
              && event.getType() != EventType.EVENT_TYPE_UPDATED
              && hasGrantInABranch();
      case HOLDING -> hasGrantInABranch();
      default -> false;
    };
  }

  private boolean hasGrantInABranch() {
    return permissions.grants().stream().anyMatch(grant -> !grant.getBranchId().isEmpty());
  }

  @Override
  public String impersonatorId() {
    return token.getImpersonatorId();
  }

  @Override
  public Instant expireTime() {
    return token.hasExpireTime() ? Times.toInstant(token.getExpireTime()) : Instant.MAX;
  }
}

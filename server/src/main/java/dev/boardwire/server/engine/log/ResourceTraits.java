package dev.boardwire.server.engine.log;

import dev.boardwire.v1.Resource;

/**
 * What holds for one kind of resource in the feed. A new kind in the contract's {@code Resource}
 * does not compile until it is declared here.
 *
 * @param audience who sees its events, beside the members whom an event names
 * @param needsStorage whether a workspace that has used up its storage quota is refused a new one
 */
public record ResourceTraits(Audience audience, boolean needsStorage) {
  /** Who may see an event. */
  public enum Audience {
    /** Those who may read the resource's board or table. */
    SCOPE,
    /** Every member. */
    WORKSPACE,
    /** Those who may audit the workspace. */
    AUDITORS,
    /** A token's member, and auditors. */
    TOKEN_OWNER,
    /** An export's owner, and auditors. */
    EXPORT_OWNER,
    /** An authorization's member, its approvers, its branch's managers, and auditors. */
    AUTHORIZATION_PARTIES
  }

  public static ResourceTraits of(Resource.KindCase kind) {
    return switch (kind) {
      case BOARD,
          LANE,
          CARD,
          CHECKLIST,
          CHECK_ITEM,
          COMMENT,
          ATTACHMENT,
          EPIC,
          ANCHOR,
          WIKI_PAGE,
          TABLE,
          RECORD ->
          new ResourceTraits(Audience.SCOPE, true);
      case LABEL, WIKI_LINK, MEMBERSHIP, GATE, RECORD_BOARD, SNAPSHOT, HOLDING, RULE, SCHEDULE ->
          new ResourceTraits(Audience.SCOPE, false);
      case BOARD_TEMPLATE -> new ResourceTraits(Audience.WORKSPACE, true);
      case MEMBER,
          WORKSPACE,
          CHANNEL,
          GRID,
          VIEW,
          DEFAULT_VIEW,
          PREFERENCE_SET,
          BRANCH,
          ROLE,
          PERMISSION,
          GRANT,
          ACTIVITY,
          FOLLOW ->
          new ResourceTraits(Audience.WORKSPACE, false);
      case TOKEN -> new ResourceTraits(Audience.TOKEN_OWNER, false);
      case EXPORT -> new ResourceTraits(Audience.EXPORT_OWNER, false);
      case AUTHORIZATION -> new ResourceTraits(Audience.AUTHORIZATION_PARTIES, false);
      // A kind that is newer than this server reads as not set.
      case INVITATION,
          SESSION,
          SESSION_ENTRY,
          INBOX_ITEM,
          IDENTITY_PROVIDER,
          INSTALLATION,
          KIND_NOT_SET ->
          new ResourceTraits(Audience.AUDITORS, false);
    };
  }
}

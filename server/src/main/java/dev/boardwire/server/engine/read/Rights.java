package dev.boardwire.server.engine.read;

import static dev.boardwire.v1.Permission.PERMISSION_ADD_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_COMMENT;
import static dev.boardwire.v1.Permission.PERMISSION_DELETE_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_RECORDS;
import static dev.boardwire.v1.Permission.PERMISSION_EXPORT_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_EXPORT_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_AUTHORIZATIONS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_BOARD_MEMBERS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_BRANCHES;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_LABELS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_LANES;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;

import dev.boardwire.v1.Event;
import dev.boardwire.v1.Permission;
import java.time.Instant;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;

/**
 * The permissions of one caller, as of one revision. This is the only permission check there is.
 */
public interface Rights {
  /**
   * Tells whether a permission is held by board, by table or by branch, and not only everywhere.
   */
  static boolean isScoped(Permission permission) {
    return isOnBoards(permission) || isOnTables(permission) || isInBranches(permission);
  }

  static boolean isOnBoards(Permission permission) {
    return switch (permission) {
      case PERMISSION_READ_BOARD,
          PERMISSION_COMMENT,
          PERMISSION_ADD_CARDS,
          PERMISSION_EDIT_CARDS,
          PERMISSION_MANAGE_LABELS,
          PERMISSION_MANAGE_LANES,
          PERMISSION_EDIT_BOARD,
          PERMISSION_MANAGE_BOARD_MEMBERS,
          PERMISSION_DELETE_BOARD,
          PERMISSION_EXPORT_BOARD ->
          true;
      default -> false;
    };
  }

  static boolean isOnTables(Permission permission) {
    return switch (permission) {
      case PERMISSION_READ_TABLE,
          PERMISSION_EDIT_RECORDS,
          PERMISSION_MANAGE_TABLE,
          PERMISSION_EXPORT_TABLE ->
          true;
      default -> false;
    };
  }

  static boolean isInBranches(Permission permission) {
    return switch (permission) {
      case PERMISSION_MANAGE_MEMBERS,
          PERMISSION_MANAGE_BRANCHES,
          PERMISSION_GRANT_ROLES,
          PERMISSION_MANAGE_AUTHORIZATIONS ->
          true;
      default -> false;
    };
  }

  /** Returns the permission to see the board or the table on which another is held. */
  static Permission toRead(Permission permission) {
    return isOnTables(permission)
        ? Permission.PERMISSION_READ_TABLE
        : Permission.PERMISSION_READ_BOARD;
  }

  /** Tells whether they hold a permission for the whole workspace. */
  boolean allows(Permission permission);

  /** The scope is a board, a table or a branch, as the permission calls for. */
  boolean allows(Permission permission, String scopeId);

  /** Returns {@link #allows(Permission, String)} as SQL, for a column of such ids. */
  Condition allows(Permission permission, Field<String> scopeColumn);

  boolean mayPublish(String topic);

  /** Tells whether they may read a topic or, if it has wildcards, some that it stands for. */
  boolean mayRead(String topic);

  /** Returns {@link #mayRead(String)} as SQL, for a column of topics. */
  Condition mayRead(Field<String> topicColumn);

  boolean maySee(Event event);

  /**
   * Returns the rights after an event, or throws a {@code Refusal} if it ended them. A kind of
   * event that can change them must be listed in {@code RestingWatchers}.
   */
  Rights after(Event event);

  /** Returns the rights at a later time, by which grants may have begun or ended. */
  Rights at(Instant time);

  /** The admin who acts as the caller, or the empty string. */
  String impersonatorId();

  /** Returns what to tell the caller, if the event changed which boards they may see. */
  Optional<Event> noticeOf(Event event);

  /** Returns the time at which the token behind these rights stops working. */
  Instant expireTime();
}

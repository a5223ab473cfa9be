package dev.boardwire.server.platform;

import build.buf.validate.StringRules;
import build.buf.validate.ValidateProto;
import com.google.protobuf.Descriptors.FieldDescriptor;

/** The server's limits. Those on a single field stand beside that field, in the contract. */
public final class Limits {
  public static final int KIBIBYTE = 1024;
  public static final int MEBIBYTE = 1024 * KIBIBYTE;

  public static final int REQUEST_BYTES = 4 * MEBIBYTE;
  public static final int LOG_ENTRY_BYTES = 3 * MEBIBYTE;
  public static final int JSON_DEPTH = 100;

  public static final int DEFAULT_PAGE_ITEMS = 100;
  public static final int PAGE_ITEMS = 1000;
  public static final int PAGE_BYTES = MEBIBYTE;

  public static final int GROUP_COMMANDS = 1024;
  public static final int GROUP_BYTES = 4 * MEBIBYTE;
  public static final int WORKSPACE_QUEUE_COMMANDS = 2048;
  public static final int WORKSPACE_QUEUE_BYTES = 16 * MEBIBYTE;
  public static final int NODE_QUEUE_BYTES = 64 * MEBIBYTE;
  public static final int HTTP_REQUESTS = 8192;
  public static final int UNFINISHED_REQUEST_BYTES = 48 * MEBIBYTE;
  public static final int UNREAD_REPLY_BYTES = 128 * MEBIBYTE;

  /**
   * The most bytes that are read from one connection before another has a turn. A network thread
   * reads from all of its own before it sends answers, and even a refused call stays in memory
   * until then. The usual 1 MiB holds thousands of calls.
   */
  public static final int BYTES_READ_IN_A_TURN = 8 * KIBIBYTE;

  public static final int WATCHERS = 20_000;

  public static final int MESSAGE_BYTES = MEBIBYTE;
  public static final int DEFAULT_ANSWER_BYTES = 64 * KIBIBYTE;
  public static final int RECIPIENTS = 100;
  public static final int TOPIC_BYTES = 255;
  public static final int MESSAGE_ID_CHARACTERS = 200;
  public static final int DEAD_LETTERS = 1000;
  public static final int DEAD_LETTER_BYTES = 64 * KIBIBYTE;
  public static final int CURSORS = 100;
  public static final int EXPORTS = 100;

  public static final int FILTER_CONDITIONS = 1000;
  public static final int FILTER_DEPTH = 32;
  public static final int FILTER_LIST_VALUES = 1000;
  public static final int FILTER_VALUES = 10_000;

  public static final int FIELDS = 500;
  public static final int COMPUTED_FIELDS = 50;
  public static final int RECORD_BYTES = MEBIBYTE;
  public static final int LIST_ITEMS = 1000;
  public static final int CONVERTED_CARDS = 10_000;
  public static final int VIEWS = 100;
  public static final int VIEW_INDEXES = 8;
  public static final int GROUPS = 1000;
  public static final int LIVE_GRIDS = 1000;
  public static final long CSV_BYTES = 2048L * MEBIBYTE;

  public static final int FILE_BYTES = 100 * MEBIBYTE;
  public static final int EPICS = 1000;
  public static final int LINKS_TO_CARD = 10_000;
  public static final int CHAINED_LINKS = 20_000;
  public static final int NAMED_SNAPSHOTS = 100;
  public static final int TEMPLATE_PARTS = 200;
  public static final int PAST_BOARD_BYTES = 64 * MEBIBYTE;
  public static final int RESTORED_THINGS = 10_000;

  public static final int BRANCHES = 10_000;
  public static final int BRANCH_DEPTH = 32;
  public static final int ROLES = 500;
  public static final int PERMISSIONS = 500;
  public static final int MEMBER_GRANTS = 100;
  public static final int ACTIVITIES = 1000;
  public static final int PROVIDERS = 20;

  /** Of one board or table. */
  public static final int RULES = 100;

  /** Of one board. */
  public static final int SCHEDULES = 100;

  /** Of one rule or schedule. */
  public static final int RULE_BYTES = 32 * KIBIBYTE;

  /** Of one member. */
  public static final int FOLLOWS = 1000;

  public static final int IMPORT_BYTES = 256 * MEBIBYTE;
  public static final int IMPORT_ELEMENT_BYTES = 8 * MEBIBYTE;
  public static final int IMPORT_THINGS = 250_000;

  private Limits() {}

  /** Returns what the contract allows in a text field, for input that comes from a file. */
  public static StringRules rulesOf(FieldDescriptor field) {
    var rules = field.getOptions().getExtension(ValidateProto.field);
    return field.isRepeated() ? rules.getRepeated().getItems().getString() : rules.getString();
  }

  /** Returns how many values the contract allows in a repeated field. */
  public static int itemsOf(FieldDescriptor field) {
    return (int) field.getOptions().getExtension(ValidateProto.field).getRepeated().getMaxItems();
  }
}

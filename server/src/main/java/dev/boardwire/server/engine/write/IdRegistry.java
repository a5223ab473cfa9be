package dev.boardwire.server.engine.write;

import static dev.boardwire.server.platform.schema.Tables.CHOSEN_IDS;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.storage.v1.ChosenId;
import dev.boardwire.v1.ErrorReason;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import org.jooq.impl.DSL;

/**
 * Keeps the ids that callers choose for new resources, so that each makes one resource only, ever.
 *
 * <p>The log, the trash and the search index know a resource by its id alone. So an id is taken for
 * all kinds at once, and the versions of UUID that the server makes cannot be chosen.
 */
public final class IdRegistry {
  private static final Store<ChosenId> STORE =
      new Store<>(CHOSEN_IDS, ChosenId.getDefaultInstance());

  /** The kinds whose ids must be unique on the server, as its index has them. */
  private static final List<String> SHARED_NOUNS = List.of("table", "member");

  /** Refuses an id that has made the same kind of resource in the same place before. */
  public static final class AlreadyCreated extends Refusal {
    private static final long serialVersionUID = 1;

    private AlreadyCreated(String noun, String id) {
      super(
          ErrorReason.ERROR_REASON_ALREADY_EXISTS,
          "The %s %s has been created before".formatted(noun, id));
    }
  }

  private IdRegistry() {}

  /**
   * Takes the id that a request gives in the field named after the store's kind, such as {@code
   * card_id}.
   */
  public static String take(WriteContext context, Store<?> store, String scopeId, String given) {
    return take(context, store.noun().replace(' ', '_') + "_id", store.noun(), scopeId, given);
  }

  /**
   * Takes a chosen id for good, or makes one if none is given. Call it once the caller has been
   * authorized, and before anything else is checked or written, since a commit may skip the step on
   * {@link AlreadyCreated}.
   *
   * @param scopeId the board or the table of the new resource, or the empty string
   */
  public static String take(
      WriteContext context, String field, String noun, String scopeId, String given) {
    if (given.isEmpty()) {
      return Ids.next();
    }
    String id = given.toLowerCase(Locale.ROOT);
    int version = UUID.fromString(id).version();
    if (version == 3 || version == 7 || id.equals(Ids.NONE)) {
      throw Refusal.invalid(
          field,
          "must not be the nil UUID, nor of version 3 or 7, which are the server's own. Use version 4, 5 or 8");
    }
    ChosenId chosen = ChosenId.newBuilder().setId(id).setNoun(noun).setScopeId(scopeId).build();
    Optional<ChosenId> earlier = context.find(STORE, id);
    if (earlier.equals(Optional.of(chosen))) {
      throw new AlreadyCreated(noun, id);
    }
    if (earlier.isPresent() || (SHARED_NOUNS.contains(noun) && isTakenOnServer(context, id))) {
      throw Refusal.taken(field, id);
    }
    context.insertWithoutEvent(STORE, chosen);
    return id;
  }

  /** Notes the ids that are about to be taken, so that they are looked up in one statement. */
  public static void prefetch(WriteContext context, List<String> given) {
    context.prefetch(
        STORE,
        given.stream().filter(id -> !id.isEmpty()).map(id -> id.toLowerCase(Locale.ROOT)).toList());
  }

  private static boolean isTakenOnServer(WriteContext context, String id) {
    return context
        .sql()
        .fetchExists(
            CHOSEN_IDS,
            CHOSEN_IDS.ID.eq(id),
            CHOSEN_IDS.NOUN.in(Lists.transform(SHARED_NOUNS, DSL::inline)));
  }
}

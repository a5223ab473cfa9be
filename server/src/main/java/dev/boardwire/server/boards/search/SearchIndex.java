package dev.boardwire.server.boards.search;

import static dev.boardwire.server.platform.schema.Tables.SEARCH_ENTRIES;
import static java.util.stream.Collectors.joining;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.RichTexts;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.storage.v1.SearchEntry;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.RichText;
import dev.boardwire.v1.Specialism;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Keeps the words of cards, comments, epics and wiki pages, in the change that writes them. */
public final class SearchIndex implements Reaction {
  static final Store<SearchEntry> ENTRY =
      new Store<>(SEARCH_ENTRIES, SearchEntry.getDefaultInstance());
  private static final int MAX_WORDS = 20;

  private final BoardResources resources;

  public SearchIndex(BoardResources resources) {
    this.resources = resources;
  }

  @Override
  public void react(WriteContext context, Event event) {
    if (event.getType() == EventType.EVENT_TYPE_CREATED) {
      Events.subjectOf(event).ifPresent(resource -> add(context, resource));
    } else if (event.getType() == EventType.EVENT_TYPE_UPDATED) {
      Events.subjectOf(event)
          .filter(
              resource ->
                  fieldsOf(resource).stream()
                      .anyMatch(field -> event.getChangedFieldsList().contains(field.getName())))
          .ifPresent(resource -> context.saveWithoutEvent(ENTRY, entryOf(resource)));
    }
  }

  public void add(WriteContext context, Message resource) {
    if (!fieldsOf(resource).isEmpty()) {
      context.insertWithoutEvent(ENTRY, entryOf(resource));
    }
  }

  public static void remove(WriteContext context, Set<String> ids) {
    context
        .sql()
        .deleteFrom(SEARCH_ENTRIES)
        .where(ENTRY.in(context), Sql.isAnyOf(SEARCH_ENTRIES.ID, ids))
        .execute();
  }

  private List<FieldDescriptor> fieldsOf(Message resource) {
    return resources.find(resource).map(BoardResource::searchedFields).orElse(List.of());
  }

  /** Returns the title that is indexed for a resource. A comment has none. */
  public static String titleOf(Message resource) {
    return CommonField.TITLE.text(resource) + CommonField.NAME.text(resource);
  }

  /** Returns the rest of what is searched. */
  String bodyOf(Message resource) {
    return fieldsOf(resource).stream()
        .filter(
            field ->
                !field.equals(CommonField.TITLE.in(resource))
                    && !field.equals(CommonField.NAME.in(resource)))
        .map(field -> textOf(resource.getField(field)))
        .collect(joining("\n"));
  }

  /** Returns the prose in the value of a field. */
  public static String textOf(Object value) {
    if (value instanceof RichText content) {
      return RichTexts.textOf(content);
    }
    if (value instanceof Specialism body) {
      return body.getTask().getText()
          + body.getScript().getText()
          + body.getAudio().getTranscript()
          + body.getImage().getAlternativeText();
    }
    return value instanceof List<?> tags
        ? tags.stream().map(Object::toString).collect(joining(", "))
        : value.toString();
  }

  private SearchEntry entryOf(Message resource) {
    List<String> title = SearchTokenizer.of(titleOf(resource));
    List<String> body = SearchTokenizer.of(bodyOf(resource));
    return SearchEntry.newBuilder()
        .setId(ProtoFields.text(resource, "id"))
        .setTitle(SearchTokenizer.join(title))
        .setBody(SearchTokenizer.join(body))
        .setSpelling(
            SearchTokenizer.join(
                Stream.concat(title.stream(), body.stream())
                    .distinct()
                    .map(SearchTokenizer::indexed)
                    .toList()))
        .build();
  }

  /** Returns the words of a request's field. */
  public static List<String> wordsOf(String field, String query) {
    List<String> words = SearchTokenizer.of(query).stream().distinct().toList();
    if (words.isEmpty()) {
      throw Refusal.invalid(field, "must have a letter or a digit");
    }
    if (words.size() > MAX_WORDS) {
      throw Refusal.tooLarge(field, "must have at most " + MAX_WORDS + " words");
    }
    return words;
  }

  /** Matches the workspace's entries that have all the words. */
  public static Condition matches(ReadContext context, List<String> words) {
    Condition all = ENTRY.in(context);
    for (String word : words) {
      // Inlined, since a plan that is made without the words passes the index over.
      String needle = SearchTokenizer.needleOf(word);
      all =
          all.and(
                  "{0} like {1}",
                  SEARCH_ENTRIES.SPELLING, DSL.inline("%" + SearchTokenizer.sought(needle) + "%"))
              .and(
                  "strpos({0} || {1}, {2}) > 0",
                  SEARCH_ENTRIES.TITLE, SEARCH_ENTRIES.BODY, DSL.inline(needle));
    }
    return all;
  }
}

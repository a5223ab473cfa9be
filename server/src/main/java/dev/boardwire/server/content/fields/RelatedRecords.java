package dev.boardwire.server.content.fields;

import com.google.common.collect.SetMultimap;
import dev.boardwire.server.engine.read.ReadContext;
import java.util.Set;

/** What relations need to know of tables. It tells nothing of one that the caller may not read. */
public interface RelatedRecords {
  boolean mayRead(ReadContext context, String tableId);

  /**
   * Returns the ids of the records that each name, which is an id or a display value, stands for.
   */
  SetMultimap<String, String> find(ReadContext context, String tableId, Set<String> names);
}

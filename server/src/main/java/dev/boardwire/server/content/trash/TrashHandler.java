package dev.boardwire.server.content.trash;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.LogRedactor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import java.util.Set;

/** Restores and purges one kind of thing that is in the {@link TrashBin}. */
public interface TrashHandler {
  TrashKind kind();

  /** Refuses a caller who may not restore the item or, for a purge, destroy it. */
  void authorize(ReadContext context, TrashItem item, boolean isPurge);

  /** Puts the thing back and records the event. Its item and its content have been removed. */
  void restore(WriteContext context, TrashedContent content, boolean dropsMisfits);

  /** Passes the point of no return, and records the event if the kind has one. */
  void condemn(WriteContext context, TrashItem item);

  /** Destroys a part of what is left of condemned things, and tells whether there may be more. */
  default boolean purgeSome(WriteContext context, Set<String> ids) {
    return LogRedactor.blank(context, ids);
  }
}

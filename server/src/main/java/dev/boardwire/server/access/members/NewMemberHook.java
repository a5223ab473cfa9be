package dev.boardwire.server.access.members;

import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Member;

/** Gives a new person what other features have for them, in the change that adds them. */
public interface NewMemberHook {
  void onAdded(WriteContext context, Member person);
}

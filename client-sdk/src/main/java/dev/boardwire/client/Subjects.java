package dev.boardwire.client;

import dev.boardwire.v1.Subject;

/** Subjects, for the requests that say who is asked. */
public final class Subjects {
  private static final String ROLE = "role:";

  private Subjects() {}

  /**
   * Reads {@code role:admin} as a role, and {@code me} or a member's id, handle or address as that
   * member. Anything else is an outside id, which only a channel can reach.
   */
  public static Subject of(String name) {
    return (name.startsWith(ROLE)
            ? Subject.newBuilder().setRole(name.substring(ROLE.length()))
            : Subject.newBuilder().setName(name))
        .build();
  }

  /**
   * Returns an outside subject, even if a member has that handle. An address is still its member.
   */
  public static Subject outside(String id) {
    return Subject.newBuilder().setOutsideId(id).build();
  }
}

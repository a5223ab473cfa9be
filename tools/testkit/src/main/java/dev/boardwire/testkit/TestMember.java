package dev.boardwire.testkit;

import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Member;

/** A member that a test has added, with a client that acts as them. */
public record TestMember(Member member, String tokenId, String token, Boardwire client) {
  public String id() {
    return member.getId();
  }
}

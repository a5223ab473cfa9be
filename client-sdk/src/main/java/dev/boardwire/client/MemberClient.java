package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.UpdateMemberRequest;

/** Adds, invites and changes the members of a workspace. */
public final class MemberClient extends MemberCalls {
  MemberClient(Transport transport) {
    super(transport);
  }

  /** Adds a service account, with the role of a member. */
  public Member createServiceAccount(String name) {
    return create(
            CreateMemberRequest.newBuilder()
                .setMember(
                    Member.newBuilder()
                        .setName(name)
                        .setKind(MemberKind.MEMBER_KIND_SERVICE_ACCOUNT))
                .build())
        .getMember();
  }

  /** Saves the named fields of a member. */
  @CanIgnoreReturnValue
  public Member update(Member member, String... fields) {
    return update(
            UpdateMemberRequest.newBuilder()
                .setMember(member)
                .setUpdateMask(Masks.of(fields))
                .build())
        .getMember();
  }
}

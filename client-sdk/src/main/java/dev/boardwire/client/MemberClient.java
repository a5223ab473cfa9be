package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.UpdateMemberRequest;
import java.time.Instant;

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

  /**
   * Has a member's questions go to a deputy until a time. They can do this themselves, and so can
   * an admin.
   */
  @CanIgnoreReturnValue
  public Member setAway(String memberId, Instant until, String deputyId) {
    Member.Builder member = Member.newBuilder().setId(memberId).setDeputyId(deputyId);
    member.getAwayUntilBuilder().setSeconds(until.getEpochSecond());
    return update(member.build(), "away_until", "deputy_id");
  }

  /** Ends a member's absence. What has gone to their deputy stays there. */
  @CanIgnoreReturnValue
  public Member setBack(String memberId) {
    return update(Member.newBuilder().setId(memberId).build(), "away_until");
  }
}

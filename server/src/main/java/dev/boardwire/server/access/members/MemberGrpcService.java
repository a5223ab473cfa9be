package dev.boardwire.server.access.members;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.tokens.OpaqueSecret;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.CreateInvitationResponse;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.CreateMemberResponse;
import dev.boardwire.v1.DeleteInvitationRequest;
import dev.boardwire.v1.DeleteInvitationResponse;
import dev.boardwire.v1.EraseMemberRequest;
import dev.boardwire.v1.EraseMemberResponse;
import dev.boardwire.v1.GetMemberRequest;
import dev.boardwire.v1.GetMemberResponse;
import dev.boardwire.v1.ListInvitationsRequest;
import dev.boardwire.v1.ListInvitationsResponse;
import dev.boardwire.v1.ListMembersRequest;
import dev.boardwire.v1.ListMembersResponse;
import dev.boardwire.v1.MemberServiceGrpc;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.UpdateMemberResponse;
import io.grpc.stub.StreamObserver;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.jooq.impl.DSL;

/** Serves members and invitations. */
public final class MemberGrpcService extends MemberServiceGrpc.MemberServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final MemberManager members;
  private final PasswordWrites passwords;

  public MemberGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      MemberManager members,
      PasswordWrites passwords) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.members = members;
    this.passwords = passwords;
  }

  @Override
  public void getMember(GetMemberRequest request, StreamObserver<GetMemberResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetMemberResponse.newBuilder()
                .setMember(
                    BirthDates.fill(
                        reading, reading.get(AccessStores.MEMBER, request.getMemberId())))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listMembers(
      ListMembersRequest request, StreamObserver<ListMembersResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = pages.list(reading, request, AccessStores.MEMBER, DSL.noCondition());
          return ListMembersResponse.newBuilder()
              .addAllMembers(BirthDates.fill(reading, page.items()))
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void createMember(
      CreateMemberRequest request, StreamObserver<CreateMemberResponse> responses) {
    Caller caller = Caller.current();
    String branchId = request.getMember().getBranchId().toLowerCase(Locale.ROOT);
    Function<Optional<String>, Command<CreateMemberResponse>> create =
        hash ->
            change -> {
              change.authorizeIn(branchId);
              return CreateMemberResponse.newBuilder()
                  .setMember(
                      BirthDates.fill(change, members.create(change, request.getMember(), hash)))
                  .setRevision(change.revision())
                  .build();
            };
    if (request.getPassword().isEmpty()) {
      writer.reply(request, responses, create.apply(Optional.empty()));
      return;
    }
    // A password is hashed only for a caller who may add members.
    Responses.reply(
        responses,
        reader
            .submit(
                caller,
                reading -> {
                  reading.authorizeIn(branchId);
                  return true;
                })
            .thenCompose(
                admitted ->
                    passwords.submit(
                        caller,
                        request,
                        request.getPassword(),
                        create.compose(Optional::of),
                        response -> response.getMember().getId())));
  }

  @Override
  public void updateMember(
      UpdateMemberRequest request, StreamObserver<UpdateMemberResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateMemberResponse.newBuilder()
                .setMember(BirthDates.fill(change, MemberManager.update(change, request)))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void eraseMember(
      EraseMemberRequest request, StreamObserver<EraseMemberResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            EraseMemberResponse.newBuilder()
                .setMember(MemberAnonymizer.give(change, request.getMemberId()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void createInvitation(
      CreateInvitationRequest request, StreamObserver<CreateInvitationResponse> responses) {
    OpaqueSecret code =
        OpaqueSecret.generate(OpaqueSecret.INVITATION, Caller.current().workspaceId());
    code.reply(
        writer,
        request,
        responses,
        "code",
        change ->
            CreateInvitationResponse.newBuilder()
                .setInvitation(InvitationManager.create(change, request.getInvitation(), code))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void listInvitations(
      ListInvitationsRequest request, StreamObserver<ListInvitationsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = pages.list(reading, request, AccessStores.INVITATION, DSL.noCondition());
          return ListInvitationsResponse.newBuilder()
              .addAllInvitations(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void deleteInvitation(
      DeleteInvitationRequest request, StreamObserver<DeleteInvitationResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          change.authorizeIn("");
          InvitationManager.remove(
              change, change.get(AccessStores.INVITATION, request.getInvitationId()));
          return DeleteInvitationResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}

package dev.boardwire.server.access.members;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.tokens.OpaqueSecret;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.CreateInvitationResponse;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.CreateMemberResponse;
import dev.boardwire.v1.DeleteInvitationRequest;
import dev.boardwire.v1.EraseMemberRequest;
import dev.boardwire.v1.EraseMemberResponse;
import dev.boardwire.v1.GetMemberRequest;
import dev.boardwire.v1.GetMemberResponse;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.ListInvitationsRequest;
import dev.boardwire.v1.ListMembersRequest;
import dev.boardwire.v1.ListMembersResponse;
import dev.boardwire.v1.MemberServiceGrpc;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.UpdateMemberResponse;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jooq.impl.DSL;

/** Serves members and invitations. */
public record MemberGrpcService(
    WriteExecutor writer,
    ReadExecutor reader,
    Paginator pages,
    MemberManager members,
    PasswordWrites passwords)
    implements RpcService {

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(MemberServiceGrpc.getGetMemberMethod(), this::getMember);
    rpcs.read(MemberServiceGrpc.getListMembersMethod(), this::listMembers);
    rpcs.async(MemberServiceGrpc.getCreateMemberMethod(), this::createMember);
    rpcs.write(MemberServiceGrpc.getUpdateMemberMethod(), this::updateMember);
    rpcs.write(MemberServiceGrpc.getEraseMemberMethod(), this::eraseMember);
    rpcs.async(MemberServiceGrpc.getCreateInvitationMethod(), this::createInvitation);
    rpcs.list(MemberServiceGrpc.getListInvitationsMethod(), this::listInvitations);
    rpcs.writeVoid(MemberServiceGrpc.getDeleteInvitationMethod(), this::deleteInvitation);
  }

  private GetMemberResponse getMember(ReadContext context, GetMemberRequest request) {
    return GetMemberResponse.newBuilder()
        .setMember(
            BirthDates.fill(context, context.get(AccessStores.MEMBER, request.getMemberId())))
        .build();
  }

  private ListMembersResponse listMembers(ReadContext context, ListMembersRequest request) {
    var page = pages.list(context, request, AccessStores.MEMBER, DSL.noCondition());
    return ListMembersResponse.newBuilder()
        .addAllMembers(BirthDates.fill(context, page.items()))
        .setNextPageToken(page.nextToken())
        .build();
  }

  private CompletableFuture<CreateMemberResponse> createMember(
      Caller caller, CreateMemberRequest request) {
    String branchId = request.getMember().getBranchId().toLowerCase(Locale.ROOT);
    Function<Optional<String>, Command<CreateMemberResponse>> create =
        hash ->
            context -> {
              context.authorizeIn(branchId);
              String id = IdRegistry.take(context, AccessStores.MEMBER, "", request.getMemberId());
              return CreateMemberResponse.newBuilder()
                  .setMember(
                      BirthDates.fill(
                          context,
                          members.create(
                              context, request.getMember(), hash, draft -> draft.setId(id))))
                  .setRevision(context.revision())
                  .build();
            };
    if (request.getPassword().isEmpty()) {
      return writer.submit(caller, request, create.apply(Optional.empty()));
    }
    // A password is hashed only for a caller who may add members.
    return reader
        .submit(
            caller,
            snapshot -> {
              snapshot.authorizeIn(branchId);
              return true;
            })
        .thenCompose(
            admitted ->
                passwords.submit(
                    caller,
                    request,
                    request.getPassword(),
                    create.compose(Optional::of),
                    response -> response.getMember().getId()));
  }

  private UpdateMemberResponse updateMember(WriteContext context, UpdateMemberRequest request) {
    return UpdateMemberResponse.newBuilder()
        .setMember(BirthDates.fill(context, MemberManager.update(context, request)))
        .build();
  }

  private EraseMemberResponse eraseMember(WriteContext context, EraseMemberRequest request) {
    return EraseMemberResponse.newBuilder()
        .setMember(MemberAnonymizer.anonymize(context, request.getMemberId()))
        .build();
  }

  private CompletableFuture<CreateInvitationResponse> createInvitation(
      Caller caller, CreateInvitationRequest request) {
    OpaqueSecret code = OpaqueSecret.generate(OpaqueSecret.INVITATION, caller.workspaceId());
    return code.submit(
        writer,
        caller,
        request,
        context ->
            CreateInvitationResponse.newBuilder()
                .setInvitation(InvitationManager.create(context, request.getInvitation(), code))
                .setRevision(context.revision())
                .build(),
        response -> response.toBuilder().setCode(code.text()).build());
  }

  private Paginator.Page<Invitation> listInvitations(
      ReadContext context, ListInvitationsRequest request) {
    return pages.list(context, request, AccessStores.INVITATION, DSL.noCondition());
  }

  private void deleteInvitation(WriteContext context, DeleteInvitationRequest request) {
    context.authorizeIn("");
    InvitationManager.remove(
        context, context.get(AccessStores.INVITATION, request.getInvitationId()));
  }
}

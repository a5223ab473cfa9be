package dev.boardwire.acceptance.access;

import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;

import com.google.protobuf.Descriptors;
import com.google.protobuf.Message;
import dev.boardwire.client.GenericClient;
import dev.boardwire.client.Masks;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.Workspace;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Fills a server with one of everything, and makes a request for each RPC that reads it. */
public final class EveryRead {
  private EveryRead() {}

  public static Map<Descriptors.MethodDescriptor, Message> of(TestServer server) {
    server
        .client()
        .workspaces()
        .update(
            UpdateWorkspaceRequest.newBuilder()
                .setWorkspace(
                    Workspace.newBuilder().setRegistration(Registration.REGISTRATION_INVITATION))
                .setUpdateMask(Masks.of("registration"))
                .build());
    TestMember subject = server.newMember(WORKSPACE_ROLE_MEMBER);
    String spareWorkspaceId = server.newWorkspace().client().workspaces().get().getId();
    Samples organisation = new OrganisationSamples(server.client());
    List<SampleRequests> made = new ArrayList<>();
    Map<Descriptors.MethodDescriptor, Message> reads = new LinkedHashMap<>();
    GenericClient.services().stream()
        .flatMap(service -> service.getMethods().stream())
        .filter(
            rpc ->
                rpc.getName().matches("(Get|List|Load|Query|Describe|Search|DownloadAttachment).*"))
        .forEach(
            rpc -> {
              if (!OrganisationSamples.covers(rpc)
                  && made.stream().noneMatch(samples -> samples.serves(rpc))) {
                made.add(new SampleRequests(server, subject, spareWorkspaceId, rpc));
              }
              Samples samples =
                  OrganisationSamples.covers(rpc)
                      ? organisation
                      : made.stream().filter(each -> each.serves(rpc)).findAny().orElseThrow();
              reads.put(rpc, samples.of(rpc.getInputType()));
            });
    return reads;
  }
}

package dev.boardwire.acceptance.access;

import com.google.protobuf.Descriptors;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.client.RoleClient;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.PermissionDefinition;
import dev.boardwire.v1.RequestAuthorizationRequest;
import dev.boardwire.v1.Role;
import java.util.HashSet;
import java.util.Set;
import java.util.UUID;

/** Makes what a request about the organisation needs, and nothing else. */
final class OrganisationSamples implements Samples {

  private final Boardwire admin;
  private final Set<String> ids = new HashSet<>();

  OrganisationSamples(Boardwire admin) {
    this.admin = admin;
  }

  static boolean covers(Descriptors.MethodDescriptor rpc) {
    return rpc.getFullName()
            .matches(
                ".*\\.(Branch|Role|Activity|Authorization|SignOn|Recovery|Cache)Service\\..*|.*EraseMember")
        && !rpc.getName().startsWith("Assign");
  }

  private String noted(String id) {
    ids.add(id);
    return id;
  }

  private static String newName() {
    return "n" + UUID.randomUUID();
  }

  private String branch() {
    return noted(admin.branches().create(newName(), "Here", "").getId());
  }

  private String role() {
    return noted(admin.roles().create(newName()).getId());
  }

  private String person() {
    return noted(
        admin
            .members()
            .create(
                CreateMemberRequest.newBuilder()
                    .setMember(Member.newBuilder().setName("Sample"))
                    .build())
            .getMember()
            .getId());
  }

  private static Activity.Builder newActivity() {
    return Activity.newBuilder()
        .setName(newName())
        .setTermDays(1)
        .setApproverPermission("manage_roles");
  }

  private String activity() {
    return noted(admin.activities().create(newActivity()).getId());
  }

  private String pending() {
    return noted(
        admin
            .authorizations()
            .request(
                RequestAuthorizationRequest.newBuilder()
                    .setActivityId(activity())
                    .setMemberId(person())
                    .build())
            .getAuthorization()
            .getId());
  }

  private String active() {
    return admin.authorizations().approve(pending()).getId();
  }

  private static IdentityProvider.Builder newProvider() {
    return IdentityProvider.newBuilder()
        .setId(newName())
        .setIssuer("http://127.0.0.1/unused")
        .setClientId("sample");
  }

  private String provider() {
    return noted(admin.signOn().createProvider(newProvider(), "").getId());
  }

  @Override
  public Message of(Descriptor type) {
    String name = type.getName();
    DynamicMessage.Builder request = DynamicMessage.newBuilder(type);
    for (FieldDescriptor field : type.getFields()) {
      if (Samples.isChosenId(field)) {
        continue;
      }
      Object value =
          switch (field.getName()) {
            case "branch_id" -> branch();
            case "role_id" -> role();
            case "member_id" -> person();
            case "activity_id" -> activity();
            case "provider_id" -> provider();
            case "authorization_id" -> name.matches("(Renew|Revoke).*") ? active() : pending();
            case "permission_id" -> noted(admin.roles().createPermission(newName(), "").getId());
            case "grant_id" ->
                noted(admin.roles().grant(RoleClient.grantOf(role(), person())).getId());
            case "branch" ->
                Branch.newBuilder()
                    .setId(name.startsWith("Update") ? branch() : "")
                    .setName(newName())
                    .setLocation("Here")
                    .build();
            case "role" ->
                Role.newBuilder()
                    .setId(name.startsWith("Update") ? role() : "")
                    .setName(newName())
                    .build();
            case "activity" ->
                newActivity().setId(name.startsWith("Update") ? activity() : "").build();
            case "provider" ->
                name.startsWith("Update")
                    ? newProvider().setId(provider()).build()
                    : newProvider().build();
            case "definition" -> PermissionDefinition.newBuilder().setName(newName()).build();
            case "grant" -> RoleClient.grantOf(role(), person()).build();
            case "update_mask" -> Masks.of(name.contains("Role") ? "description" : "name");
            case "permission" -> "audit";
            case "reason", "code" -> "Sample";
            default -> null;
          };
      if (value != null) {
        request.setField(field, value);
      }
    }
    return request.build();
  }

  @Override
  public boolean isNamedIn(Object message) {
    return ids.stream().anyMatch(message.toString()::contains);
  }

  @Override
  public boolean isPrivateIn(Message request) {
    return false;
  }
}

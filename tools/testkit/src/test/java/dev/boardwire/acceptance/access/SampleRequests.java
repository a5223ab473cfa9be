package dev.boardwire.acceptance.access;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.Invitation;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;

/** A board with one of everything, and a request about it for any RPC, made from its descriptor. */
final class SampleRequests {
  private static final Map<String, String> TEXTS =
      Map.of(
          "name",
          "Sample",
          "title",
          "Sample",
          "text",
          "Sample",
          "url",
          "https://example.com",
          "new_password",
          "a long password");

  final TestBoard board;
  private final Map<String, String> ids = new HashMap<>();

  SampleRequests(TestServer server, String memberId, String spareWorkspaceId) {
    Boardwire admin = server.client();
    board = server.newBoard("Lane");
    admin.boards().setMember(board.id(), memberId, SCOPE_ROLE_VIEWER);
    String cardId = board.addCard("Lane", "Card").getId();
    String checklistId = admin.checklists().create(cardId, "Checklist").getId();
    ids.put("workspace_id", spareWorkspaceId);
    ids.put("member_id", memberId);
    ids.put("token_id", admin.tokens().create(memberId, "Token").getToken().getId());
    ids.put(
        "invitation_id",
        admin
            .members()
            .createInvitation(
                CreateInvitationRequest.newBuilder()
                    .setInvitation(Invitation.newBuilder().setEmail(newAddress()))
                    .build())
            .getInvitation()
            .getId());
    ids.put("board_id", board.id());
    ids.put("lane_id", board.laneId("Lane"));
    ids.put("label_id", admin.labels().create(board.id(), "Label", "").getId());
    ids.put("card_id", cardId);
    ids.put("checklist_id", checklistId);
    ids.put("check_item_id", admin.checklists().createCheckItem(checklistId, "Item").getId());
    ids.put("comment_id", admin.comments().create(cardId, "Comment").getId());
    ids.put("attachment_id", admin.attachments().link(cardId, "https://example.com").getId());
    ids.put("item_id", board.addCard("Lane", "Deleted").getId());
    admin.cards().delete(ids.get("item_id"));
  }

  private static String newAddress() {
    return UUID.randomUUID() + "@example.com";
  }

  boolean isNamedIn(Object message) {
    return ids.values().stream().anyMatch(message.toString()::contains);
  }

  Message of(Descriptor type) {
    return fill(type, type.getName().startsWith("Update"));
  }

  private Message fill(Descriptor type, boolean withOwnId) {
    DynamicMessage.Builder message = DynamicMessage.newBuilder(type);
    for (FieldDescriptor field : type.getFields()) {
      Object value = valueOf(field, withOwnId);
      if (value != null) {
        message.setField(field, field.isRepeated() ? List.of(value) : value);
      }
    }
    return message.build();
  }

  private Object valueOf(FieldDescriptor field, boolean withOwnId) {
    Descriptor owner = field.getContainingType();
    String noun = owner.getName().replaceAll("(?<=.)(?=[A-Z])", "_").toLowerCase(Locale.ROOT);
    if (field.getName().equals("requests")) {
      return of(field.getMessageType());
    }
    if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
        && field.getMessageType().findFieldByName("id") != null) {
      return fill(field.getMessageType(), withOwnId);
    }
    return switch (field.getName()) {
      case "id" -> withOwnId && !noun.equals("workspace") ? ids.get(noun + "_id") : null;
      case "update_mask" ->
          Masks.of(
              owner.getFields().get(1).getMessageType().getFields().stream()
                  .map(FieldDescriptor::getName)
                  .filter(TEXTS::containsKey)
                  .findFirst()
                  .orElseThrow());
      case "role" -> field.getEnumType().findValueByNumber(1);
      case "email" -> newAddress();
      case "slug" -> UUID.randomUUID().toString();
      case "chunk" -> ByteString.copyFromUtf8("{\"lists\": [], \"cards\": []}");
      default -> ids.getOrDefault(field.getName(), TEXTS.get(field.getName()));
    };
  }
}

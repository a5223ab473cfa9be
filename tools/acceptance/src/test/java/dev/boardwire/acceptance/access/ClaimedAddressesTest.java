package dev.boardwire.acceptance.access;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_CREDENTIALS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.Registration.REGISTRATION_OPEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.LogInRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RegisterRequest;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** In an open workspace anyone can register with any address, and gains nothing by it. */
class ClaimedAddressesTest {
  private static final String ADDRESS = "cfo@example.com";

  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire admin = server.newWorkspace().client();
  private final String slug = admin.workspaces().get().getSlug();
  private Member stranger;

  @BeforeEach
  void letAStrangerIn() {
    admin
        .workspaces()
        .update(
            UpdateWorkspaceRequest.newBuilder()
                .setWorkspace(
                    admin.workspaces().get().toBuilder().setRegistration(REGISTRATION_OPEN))
                .setUpdateMask(Masks.of("registration"))
                .build());
    stranger = register("the stranger's password", "");
  }

  private Member register(String password, String code) {
    return admin
        .auth()
        .register(
            RegisterRequest.newBuilder()
                .setWorkspace(slug)
                .setEmail(ADDRESS)
                .setName(ADDRESS)
                .setPassword(password)
                .setInvitationCode(code)
                .build())
        .getMember();
  }

  private String logIn(String password) {
    return admin
        .auth()
        .logIn(
            LogInRequest.newBuilder()
                .setWorkspace(slug)
                .setEmail(ADDRESS)
                .setPassword(password)
                .build())
        .getMember()
        .getId();
  }

  private List<String> asked() {
    return admin.sessions().ask(ADDRESS, "Pay?").open().getSubjectIdsList();
  }

  @Test
  void claimedAddressNamesNobodyInAQuestionOrAField() {
    String tableId = admin.tables().create("Signers", field("Who", FIELD_TYPE_PERSON)).getId();

    assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, this::asked))
        .hasMessageContaining("is not a member");
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> admin.records().create(tableId, Map.of("who", ADDRESS)));
    assertThat(logIn("the stranger's password")).isEqualTo(stranger.getId());
  }

  @Test
  void ownerCanRegisterTooAndNeitherLocksTheOtherOut() {
    Member owner = register("the owner's password", "");

    assertThat(logIn("the owner's password")).isEqualTo(owner.getId());
    assertThat(logIn("the stranger's password")).isEqualTo(stranger.getId());
    assertRefused(ERROR_REASON_WRONG_CREDENTIALS, () -> logIn("neither of those two"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"added", "invited", "confirmed"})
  void addressThatAnAdminVouchesForLeavesTheStranger(String way) {
    String password = "the owner's password";
    Member owner =
        switch (way) {
          case "added" ->
              admin
                  .members()
                  .create(
                      CreateMemberRequest.newBuilder()
                          .setMember(Member.newBuilder().setName("CFO").setEmail(ADDRESS))
                          .setPassword(password)
                          .build())
                  .getMember();
          case "invited" ->
              register(
                  password,
                  admin
                      .members()
                      .createInvitation(
                          CreateInvitationRequest.newBuilder()
                              .setInvitation(Invitation.newBuilder().setEmail(ADDRESS))
                              .build())
                      .getCode());
          default -> admin.members().update(register(password, ""), "email");
        };

    assertThat(asked()).containsExactly(owner.getId());
    assertThat(logIn(password)).isEqualTo(owner.getId());
    assertThat(admin.members().get(stranger.getId()).getEmail()).isEmpty();
    assertRefused(ERROR_REASON_WRONG_CREDENTIALS, () -> logIn("the stranger's password"));
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> register("a third password here", ""));
  }
}

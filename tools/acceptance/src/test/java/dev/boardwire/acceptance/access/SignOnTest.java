package dev.boardwire.acceptance.access;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PROVIDER_FAILED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REGISTRATION_CLOSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_CREDENTIALS;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.PlainJWT;
import com.nimbusds.jwt.SignedJWT;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.client.SignOnClient;
import dev.boardwire.loopback.FakeProvider;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.AuthorizationCode;
import dev.boardwire.v1.ChangePasswordRequest;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.LogInWithProviderRequest;
import dev.boardwire.v1.LogInWithProviderResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ProviderKind;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.StartDeviceLogInRequest;
import dev.boardwire.v1.StartDeviceLogInResponse;
import dev.boardwire.v1.UpdateProviderRequest;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.Workspace;
import java.time.Duration;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SignOnTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire admin = server.newWorkspace().client();
  private final String slug = admin.workspaces().get().getSlug();
  private final SignOnClient nobody = server.connect("").signOn();
  private final FakeProvider provider = new FakeProvider(server.clock());

  @AfterEach
  void stopProvider() {
    provider.close();
    // The next may get the same port, and must not be taken for this one.
    server.clock().advance(Duration.ofHours(1));
  }

  private IdentityProvider.Builder settings() {
    return IdentityProvider.newBuilder()
        .setId("work")
        .setIssuer(provider.url())
        .setClientId(FakeProvider.CLIENT_ID)
        .setCreatesMembers(true);
  }

  private void add(IdentityProvider.Builder settings) {
    admin.signOn().createProvider(settings, FakeProvider.SECRET);
  }

  private JWTClaimsSet.Builder ana() {
    return provider.claims("subject-1", "Ana@Example.com").claim("name", "Ana Silva");
  }

  @CanIgnoreReturnValue
  private Member logIn(JWTClaimsSet.Builder claims) {
    return whoIs(nobody.logInWithIdToken(slug, "work", provider.sign(claims)));
  }

  private static Member whoIs(LogInWithProviderResponse response) {
    return server
        .connect(options -> options.signIn(response.getSignIn()))
        .auth()
        .whoAmI()
        .getMember();
  }

  private LogInWithProviderRequest.Builder request() {
    return LogInWithProviderRequest.newBuilder().setWorkspace(slug).setProviderId("work");
  }

  @Test
  void firstSignInAddsThePersonAndLaterOnesKnowThemByTheirSubject() {
    add(settings());

    Member member = logIn(ana());

    assertThat(member)
        .extracting(Member::getName, Member::getEmail, Member::getEmailVerified, Member::getRole)
        .containsExactly("Ana Silva", "ana@example.com", true, WORKSPACE_ROLE_MEMBER);
    assertThat(logIn(ana().claim("email", "married@example.com")).getId())
        .isEqualTo(member.getId());
    assertThat(
            assertRefused(ERROR_REASON_WRONG_CREDENTIALS, () -> logIn(ana().subject("successor"))))
        .hasMessageContaining("another account");
    admin.signOn().unlinkMember(member.getId());
    LogInWithProviderResponse again =
        nobody.logInWithIdToken(slug, "work", provider.sign(ana().subject("recreated")));
    assertThat(again.getMember().getId()).isEqualTo(member.getId());
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () ->
            server
                .connect(options -> options.signIn(again.getSignIn()))
                .auth()
                .changePassword(
                    ChangePasswordRequest.newBuilder()
                        .setNewPassword(TestServer.PASSWORD)
                        .build()));
    admin.members().update(member.toBuilder().setDeactivated(true).build(), "deactivated");
    assertThat(
            assertRefused(ERROR_REASON_WRONG_CREDENTIALS, () -> logIn(ana().subject("recreated"))))
        .hasMessageContaining("deactivated");
    assertThat(new StoredData(server).tablesWith(FakeProvider.SECRET)).isEmpty();
    assertThat(nobody.findProviders(slug))
        .containsExactly(
            settings()
                .clearCreatesMembers()
                .setName("work")
                .setKind(ProviderKind.PROVIDER_KIND_OPENID)
                .build());
  }

  @Test
  void tokenWithTheWrongAudienceIssuerAlgorithmKeyOrTimeIsRefused() throws Exception {
    add(settings().addDomains("example.com"));
    Date past = Date.from(server.clock().instant().minusSeconds(61));
    SignedJWT keyAsSecret =
        new SignedJWT(
            new JWSHeader.Builder(JWSAlgorithm.HS256).keyID(provider.key().getKeyID()).build(),
            ana().build());
    keyAsSecret.sign(new MACSigner(provider.key().toPublicKey().getEncoded()));
    String good = provider.sign(ana());
    String forged =
        provider
            .sign(ana().subject("other"))
            .replaceFirst("[^.]*$", good.substring(good.lastIndexOf('.') + 1));

    Map<String, String> wrong = new LinkedHashMap<>();
    wrong.put(provider.sign(ana().audience("another-client")), "aud");
    wrong.put(
        provider.sign(
            ana().audience(List.of(FakeProvider.CLIENT_ID, "other")).claim("azp", "other")),
        "several audiences");
    wrong.put(provider.sign(ana().issuer(provider.url() + "/other")), "iss");
    wrong.put(provider.sign(ana().expirationTime(past)), "Expired");
    wrong.put(provider.sign(ana().expirationTime(null)), "exp");
    wrong.put(
        provider.sign(ana().notBeforeTime(Date.from(server.clock().instant().plusSeconds(600)))),
        "before use");
    wrong.put(keyAsSecret.serialize(), "algorithm");
    wrong.put(new PlainJWT(ana().build()).serialize(), "not a signed JWT");
    wrong.put(forged, "signature");
    wrong.put("a.b.c", "not a signed JWT");
    wrong.put(provider.sign(ana().claim("email_verified", false)), "not verified");
    wrong.put(provider.sign(ana().claim("email", "ana@example.com.evil.example")), "domain");
    wrong.forEach(
        (token, cause) ->
            assertThat(
                    assertRefused(
                        ERROR_REASON_WRONG_CREDENTIALS,
                        () -> nobody.logInWithIdToken(slug, "work", token)))
                .hasMessageContaining(cause));
    assertRefused(
        ERROR_REASON_WRONG_CREDENTIALS,
        () -> nobody.logInWithProvider(request().setIdToken(good).setNonce("expected").build()));
    assertRefused(ERROR_REASON_NOT_FOUND, () -> nobody.logInWithIdToken("", "work", good));

    assertThat(admin.members().list()).hasSize(1);
    assertThat(nobody.logInWithIdToken(slug, "work", good).hasSignIn()).isTrue();
  }

  @Test
  void rotatedKeyIsFetchedButNotForEveryStrangeToken() {
    add(settings());
    logIn(ana());
    String byOldKey = provider.sign(ana());

    provider.rotateKey();

    assertRefused(ERROR_REASON_WRONG_CREDENTIALS, () -> logIn(ana()));
    assertThat(provider.keyFetches()).isEqualTo(1);
    server.clock().advance(Duration.ofSeconds(10));
    logIn(ana());
    assertRefused(
        ERROR_REASON_WRONG_CREDENTIALS, () -> nobody.logInWithIdToken(slug, "work", byOldKey));
    assertThat(provider.keyFetches()).isEqualTo(2);
  }

  @Test
  void strangerNeedsAnInvitationUnlessTheProviderMayAddThem() {
    add(settings().setCreatesMembers(false));
    assertRefused(ERROR_REASON_REGISTRATION_CLOSED, () -> logIn(ana()));
    Member known =
        admin
            .members()
            .create(
                CreateMemberRequest.newBuilder()
                    .setMember(Member.newBuilder().setName("Bo").setEmail("bo@example.com"))
                    .build())
            .getMember();
    assertThat(logIn(provider.claims("subject-2", "bo@example.com")).getId())
        .isEqualTo(known.getId());

    admin
        .workspaces()
        .update(
            UpdateWorkspaceRequest.newBuilder()
                .setWorkspace(
                    Workspace.newBuilder().setRegistration(Registration.REGISTRATION_INVITATION))
                .setUpdateMask(Masks.of("registration"))
                .build());
    admin
        .members()
        .createInvitation(
            CreateInvitationRequest.newBuilder()
                .setInvitation(
                    Invitation.newBuilder()
                        .setEmail("ana@example.com")
                        .setRole(WORKSPACE_ROLE_AUDITOR))
                .build());

    assertThat(logIn(ana()).getRole()).isEqualTo(WORKSPACE_ROLE_AUDITOR);
    assertThat(admin.members().listInvitations()).isEmpty();

    admin.signOn().deleteProvider("work");
    add(settings());
    assertThat(logIn(provider.claims("moved", "bo@example.com")).getId()).isEqualTo(known.getId());
  }

  @ParameterizedTest
  @EnumSource(names = {"PROVIDER_KIND_OPENID", "PROVIDER_KIND_GITHUB"})
  void deviceFlowWaitsSlowsDownAndWorksOnceAndSoDoesABrowsersCode(ProviderKind kind) {
    add(settings().setKind(kind));
    StartDeviceLogInResponse started =
        nobody.startDeviceLogIn(
            StartDeviceLogInRequest.newBuilder().setWorkspace(slug).setProviderId("work").build());
    LogInWithProviderRequest poll = request().setDeviceCode(started.getDeviceCode()).build();

    assertThat(nobody.logInWithProvider(poll))
        .isEqualTo(LogInWithProviderResponse.getDefaultInstance());
    assertThat(nobody.logInWithProvider(poll).getSlowDown()).isTrue();
    provider.confirm(started.getUserCode(), ana());
    server.clock().advance(Duration.ofSeconds(10));
    Member member = whoIs(nobody.logInWithProvider(poll));
    assertThat(member.getEmail()).isEqualTo("ana@example.com");
    assertRefused(ERROR_REASON_WRONG_CREDENTIALS, () -> nobody.logInWithProvider(poll));

    LogInWithProviderRequest.Builder browser =
        request()
            .setCode(
                AuthorizationCode.newBuilder()
                    .setCode(provider.codeFor(ana()))
                    .setRedirectUri("https://app.example.com/back"));
    assertThat(whoIs(nobody.logInWithProvider(browser.build())).getId()).isEqualTo(member.getId());
    assertRefused(ERROR_REASON_WRONG_CREDENTIALS, () -> nobody.logInWithProvider(browser.build()));
    browser
        .getCodeBuilder()
        .setCode(
            provider.codeFor(
                provider.claims("subject-3", "cy@example.com").claim("email_verified", false)));
    assertThat(
            assertRefused(
                ERROR_REASON_WRONG_CREDENTIALS, () -> nobody.logInWithProvider(browser.build())))
        .hasMessageContaining("not verified");

    admin
        .signOn()
        .updateProvider(
            UpdateProviderRequest.newBuilder()
                .setProvider(settings())
                .setClientSecret("outdated")
                .build());
    browser.getCodeBuilder().setCode(provider.codeFor(ana()));
    assertThat(
            assertRefused(
                ERROR_REASON_WRONG_CREDENTIALS, () -> nobody.logInWithProvider(browser.build())))
        .hasMessageContaining("client");
  }

  @Test
  void providerThatIsMisnamedUnsafeOrDownIsReportedAsThat() {
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> add(settings().setIssuer("http://id.example.com"))))
        .hasMessageContaining("https");
    add(settings().setIssuer(provider.url() + "/"));
    assertThat(assertRefused(ERROR_REASON_PROVIDER_FAILED, () -> logIn(ana())))
        .hasMessageContaining("its issuer is " + provider.url());

    String token = provider.sign(ana());
    provider.close();

    assertThat(
            assertRefused(
                ERROR_REASON_PROVIDER_FAILED, () -> nobody.logInWithIdToken(slug, "work", token)))
        .hasMessageContaining("identity provider");
  }

  @ParameterizedTest
  @EnumSource(names = {"NO_SECRET", "PKCE"})
  void deviceFlowMeetsAProvidersOwnRuleAndABrowsersCodeKeepsItsSecret(
      FakeProvider.DeviceRule rule) {
    provider.enforce(rule);
    add(settings());

    StartDeviceLogInResponse started =
        nobody.startDeviceLogIn(
            StartDeviceLogInRequest.newBuilder().setWorkspace(slug).setProviderId("work").build());
    provider.confirm(started.getUserCode(), ana());

    Member member =
        whoIs(nobody.logInWithProvider(request().setDeviceCode(started.getDeviceCode()).build()));
    assertThat(member.getEmail()).isEqualTo("ana@example.com");
    assertThat(
            whoIs(
                    nobody.logInWithProvider(
                        request()
                            .setCode(
                                AuthorizationCode.newBuilder()
                                    .setCode(provider.codeFor(ana()))
                                    .setRedirectUri("https://app.example.com/back"))
                            .build()))
                .getId())
        .isEqualTo(member.getId());
  }

  @ParameterizedTest
  @EnumSource(names = {"PROVIDER_KIND_OPENID", "PROVIDER_KIND_GITHUB"})
  void unverifiedAddressCountsOnlyOnceAnAdminTrustsTheProvider(ProviderKind kind) {
    add(settings().setKind(kind));
    Supplier<Member> logIn =
        () ->
            whoIs(
                nobody.logInWithProvider(
                    request()
                        .setCode(
                            AuthorizationCode.newBuilder()
                                .setCode(provider.codeFor(ana().claim("email_verified", false))))
                        .build()));
    assertRefused(ERROR_REASON_WRONG_CREDENTIALS, logIn::get);

    admin
        .signOn()
        .updateProvider(
            UpdateProviderRequest.newBuilder()
                .setProvider(settings().setTrustsAddresses(true))
                .setUpdateMask(Masks.of("trusts_addresses"))
                .build());

    assertThat(logIn.get().getEmail()).isEqualTo("ana@example.com");
  }

  @Test
  void providersDescriptionOfAnErrorIsForTheAdminAloneAndHoldsNoSecret() {
    admin
        .signOn()
        .createProvider(
            settings().setKind(ProviderKind.PROVIDER_KIND_GITHUB), "an-outdated-secret");

    assertThat(
            assertRefused(
                ERROR_REASON_WRONG_CREDENTIALS,
                () ->
                    nobody.logInWithProvider(
                        request()
                            .setCode(
                                AuthorizationCode.newBuilder().setCode(provider.codeFor(ana())))
                            .build())))
        .hasMessageNotContaining("FAKE-100");

    assertThat(admin.signOn().listProviders().toList().get(0).getLastFailure().getDetail())
        .contains("incorrect_client_credentials: FAKE-100")
        .doesNotContain("an-outdated-secret");
  }
}

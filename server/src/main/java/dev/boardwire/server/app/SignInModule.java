package dev.boardwire.server.app;

import dev.boardwire.server.access.members.EmailCodes;
import dev.boardwire.server.access.members.PasswordAuthenticator;
import dev.boardwire.server.signin.providers.ProviderGrpcService;
import dev.boardwire.server.signin.providers.ProviderManager;
import dev.boardwire.server.signin.providers.ProviderSignIns;
import dev.boardwire.server.signin.providers.ReplyPageSignIn;
import dev.boardwire.server.signin.recovery.PasswordResetPage;
import dev.boardwire.server.signin.recovery.RecoveryGrpcService;

/** Wires identity providers and password recovery. */
final class SignInModule {
  SignInModule(Registrations node, EngineModule engine, AccessModule access, AskingModule asking) {
    Platform platform = engine.platform;
    EmailCodes codes = new EmailCodes(engine.keys, engine.writer, engine.reader, access.passwords);
    RecoveryGrpcService recovery =
        node.own(
            new RecoveryGrpcService(
                platform.database(),
                engine.reader,
                access.workspaces,
                asking.channels,
                codes,
                platform.limits(),
                platform.publicUrl()));
    ProviderManager providers = new ProviderManager(engine.keys, engine.http);
    ProviderSignIns identities =
        new ProviderSignIns(
            engine.writer, engine.reader, providers, access.members, engine.http, platform.clock());
    node.serve(
        recovery,
        node.own(
            new ProviderGrpcService(
                engine.reader,
                engine.pages,
                access.workspaces,
                access.signIns,
                providers,
                identities)));
    node.routes.addAll(
        new ReplyPageSignIn(identities, asking.page, asking.links, engine.keys, platform.clock())
            .routes());
    node.routes.addAll(
        new PasswordResetPage(codes, new PasswordAuthenticator(engine.reader, access.passwords))
            .routes());
    node.run(recovery);
  }
}

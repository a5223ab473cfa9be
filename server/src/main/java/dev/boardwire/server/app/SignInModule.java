package dev.boardwire.server.app;

import dev.boardwire.server.access.members.EmailCodes;
import dev.boardwire.server.access.members.PasswordAuthenticator;
import dev.boardwire.server.signin.providers.ProviderGrpcService;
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
    node.serve(
        recovery,
        node.own(
            new ProviderGrpcService(
                engine.writer,
                engine.reader,
                engine.pages,
                access.workspaces,
                access.members,
                access.signIns,
                engine.keys,
                engine.http,
                platform.clock())));
    node.routes.addAll(
        new PasswordResetPage(codes, new PasswordAuthenticator(engine.reader, access.passwords))
            .routes());
    node.run(recovery);
  }
}

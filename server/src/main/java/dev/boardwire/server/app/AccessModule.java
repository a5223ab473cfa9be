package dev.boardwire.server.app;

import dev.boardwire.server.access.members.AuthGrpcService;
import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.access.members.MemberGrpcService;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.members.OperatorBootstrap;
import dev.boardwire.server.access.members.PasswordHasher;
import dev.boardwire.server.access.members.PasswordWrites;
import dev.boardwire.server.access.members.WorkspaceGrpcService;
import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.access.organisation.GrantManager;
import dev.boardwire.server.access.organisation.OrganisationGrpcService;
import dev.boardwire.server.access.preferences.PreferenceGrpcService;
import dev.boardwire.server.access.tokens.SignInManager;
import dev.boardwire.server.access.tokens.TokenAuthenticator;
import dev.boardwire.server.access.tokens.TokenGrpcService;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Authenticator;
import dev.boardwire.server.tables.schema.TableManager;

/** Wires workspaces, members, tokens, the organisation and preferences. */
final class AccessModule {
  final Authenticator authenticator;
  final HttpAuthenticator httpCallers;
  final PasswordHasher passwords;
  final MemberManager members;
  final WorkspaceManager workspaces;
  final SignInManager signIns;
  final OperatorBootstrap operator;

  AccessModule(Registrations node, EngineModule engine, BoardsModule boards) {
    Platform platform = engine.platform;
    Database database = platform.database();
    WriteExecutor writer = engine.writer;
    ReadExecutor reader = engine.reader;
    authenticator = new TokenAuthenticator(database, engine.keys, platform.clock());
    passwords = node.own(new PasswordHasher());
    members = new MemberManager(boards.boards::addStarterBoard);
    workspaces = new WorkspaceManager(database, members);
    signIns = new SignInManager(database, writer, reader, engine.keys, platform.clock());
    operator = new OperatorBootstrap(database, writer, workspaces);
    httpCallers =
        new HttpAuthenticator(
            authenticator, reader, workspaces, platform.settings().trustedCallers());
    node.serve(
        new AuthGrpcService(writer, reader, workspaces, members, passwords, signIns),
        new WorkspaceGrpcService(writer, engine.pages, workspaces),
        new MemberGrpcService(
            writer, reader, engine.pages, members, new PasswordWrites(writer, reader, passwords)),
        new TokenGrpcService(writer, engine.pages),
        new OrganisationGrpcService(engine.pages, BoardResources::hasBoard, TableManager::exists),
        new PreferenceGrpcService());
    node.run(signIns, new GrantManager(writer));
  }
}

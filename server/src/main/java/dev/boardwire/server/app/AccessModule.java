package dev.boardwire.server.app;

import dev.boardwire.server.access.members.EmailCodes;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.organisation.GrantManager;
import dev.boardwire.server.access.organisation.OrganisationGrpcService;
import dev.boardwire.server.access.tokens.SignInManager;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SessionServices;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.operations.erasure.Contributions;
import dev.boardwire.server.operations.erasure.PersonErasure;
import dev.boardwire.server.signin.providers.ProviderGrpcService;
import dev.boardwire.server.signin.recovery.PasswordResetPage;
import dev.boardwire.server.signin.recovery.RecoveryGrpcService;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.workflows.authorizations.AuthorizationGrpcService;
import dev.boardwire.server.workflows.authorizations.AuthorizationLifecycle;
import dev.boardwire.server.workflows.authorizations.AuthorizationTimer;
import java.util.List;

/** Wires branches, roles, authorizations, identity providers, password resets and erasure. */
final class AccessModule {
  private AccessModule() {}

  static void serve(
      EngineModule core,
      AskingModule asking,
      SessionServices desk,
      BoardResources parts,
      MemberManager members,
      SignInManager signIns,
      EmailCodes codes,
      Endpoints served,
      Lifecycle closer) {
    WriteExecutor writer = core.writer();
    ReadExecutor reader = core.reader();
    AuthorizationLifecycle approvals = new AuthorizationLifecycle(desk.sessions());
    OrganisationGrpcService organisation =
        new OrganisationGrpcService(
            writer, reader, core.pages(), parts::hasBoard, TableManager::exists);
    AuthorizationGrpcService authorizations =
        new AuthorizationGrpcService(writer, reader, core.pages());
    ProviderGrpcService signOns =
        closer.add(
            new ProviderGrpcService(
                writer,
                reader,
                core.workspaces(),
                members,
                signIns,
                core.keys(),
                core.http(),
                core.clock()));
    RecoveryGrpcService recovery =
        closer.add(
            new RecoveryGrpcService(
                core.database(),
                reader,
                core.workspaces(),
                asking.channels(),
                codes,
                core.limits(),
                desk.links()::publicUrl));
    served.services.addAll(
        List.of(
            organisation.branches(),
            organisation.roles(),
            authorizations.activities(),
            authorizations.authorizations(approvals, desk.answers()),
            signOns.service(core.pages()),
            recovery.service(writer)));
    served.routes.addAll(new PasswordResetPage(codes).routes());
    served.taskHandlers.addAll(
        List.of(
            new GrantManager(writer),
            new AuthorizationTimer(writer, reader, approvals),
            recovery,
            new PersonErasure(writer, asking.erasure(), new Contributions(parts))));
  }

  static Reaction reaction(SessionManager sessions) {
    return new AuthorizationLifecycle(sessions)
        .andThen(RecoveryGrpcService::react)
        .andThen(PersonErasure::react);
  }
}

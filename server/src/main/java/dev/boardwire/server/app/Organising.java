package dev.boardwire.server.app;

import dev.boardwire.server.access.MailedCodes;
import dev.boardwire.server.access.Members;
import dev.boardwire.server.access.SignIns;
import dev.boardwire.server.authorizations.Approvals;
import dev.boardwire.server.authorizations.AuthorizationServices;
import dev.boardwire.server.authorizations.AuthorizationTimer;
import dev.boardwire.server.boards.Contributions;
import dev.boardwire.server.boards.Parts;
import dev.boardwire.server.changes.Reaction;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.erasure.PersonErasure;
import dev.boardwire.server.identity.Recovery;
import dev.boardwire.server.identity.SignOns;
import dev.boardwire.server.organisation.Grants;
import dev.boardwire.server.organisation.OrganisationServices;
import dev.boardwire.server.replies.ResetPage;
import dev.boardwire.server.sessions.Desk;
import dev.boardwire.server.sessions.Sessions;
import dev.boardwire.server.tables.UserTables;
import java.util.List;

/** Wires branches, roles, authorizations, identity providers, password resets and erasure. */
final class Organising {
  private Organising() {}

  static void serve(
      Core core,
      Asking asking,
      Desk desk,
      Parts parts,
      Members members,
      SignIns signIns,
      MailedCodes codes,
      Served served,
      Closer closer) {
    Writer writer = core.writer();
    Reader reader = core.reader();
    Approvals approvals = new Approvals(desk.sessions());
    OrganisationServices organisation =
        new OrganisationServices(writer, reader, core.pages(), parts::hasBoard, UserTables::exists);
    AuthorizationServices authorizations = new AuthorizationServices(writer, reader, core.pages());
    SignOns signOns =
        closer.add(
            new SignOns(
                writer,
                reader,
                core.workspaces(),
                members,
                signIns,
                core.keys(),
                core.http(),
                core.clock()));
    Recovery recovery =
        closer.add(
            new Recovery(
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
    served.routes.addAll(new ResetPage(codes).routes());
    served.taskHandlers.addAll(
        List.of(
            new Grants(writer),
            new AuthorizationTimer(writer, reader, approvals),
            recovery,
            new PersonErasure(writer, asking.erasure(), new Contributions(parts))));
  }

  static Reaction reaction(Sessions sessions) {
    return new Approvals(sessions).andThen(Recovery::react).andThen(PersonErasure::react);
  }
}

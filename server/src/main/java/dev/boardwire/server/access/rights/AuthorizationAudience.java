package dev.boardwire.server.access.rights;

import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.Permission;
import java.util.List;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Who sees an authorization: its member, those asked, auditors, and its branch's managers. */
public final class AuthorizationAudience {
  private AuthorizationAudience() {}

  public static boolean includes(Rights rights, String memberId, Authorization authorization) {
    boolean isParty =
        authorization.getMemberId().equals(memberId)
            || authorization.getApproverIdsList().contains(memberId);
    return (isParty && mayReadOwn(rights))
        || rights.allows(Permission.PERMISSION_AUDIT)
        || rights.allows(Permission.PERMISSION_MANAGE_AUTHORIZATIONS, authorization.getBranchId());
  }

  /** Returns the SQL condition that the caller is in an authorization's audience. */
  public static Condition includesCaller(ReadContext context) {
    Rights rights = context.rights();
    if (rights.allows(Permission.PERMISSION_AUDIT)) {
      return DSL.trueCondition();
    }
    String memberId = context.caller().memberId();
    Condition isParty =
        AUTHORIZATIONS
            .MEMBER_ID
            .eq(memberId)
            .or("{0} && {1}", AUTHORIZATIONS.APPROVER_IDS, Sql.ids(List.of(memberId)));
    return DSL.or(
        mayReadOwn(rights) ? isParty : DSL.falseCondition(),
        rights.allows(Permission.PERMISSION_MANAGE_AUTHORIZATIONS, AUTHORIZATIONS.BRANCH_ID));
  }

  private static boolean mayReadOwn(Rights rights) {
    return rights.allows(Permission.PERMISSION_READ_SESSIONS)
        || rights.allows(Permission.PERMISSION_MANAGE_OWN_ACCOUNT);
  }
}

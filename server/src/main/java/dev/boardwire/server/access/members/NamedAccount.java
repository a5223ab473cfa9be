package dev.boardwire.server.access.members;

import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.v1.MemberKind;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A service account that a setting names.
 *
 * @param workspace a slug, or the empty string for the first workspace
 */
public record NamedAccount(String workspace, String handle) {
  private static final Pattern FORM = Pattern.compile("(?:([a-z0-9._-]+)/)?([a-z0-9._-]+)");

  public static NamedAccount parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException("must be a service account's handle, or WORKSPACE/HANDLE");
    }
    return new NamedAccount(Objects.requireNonNullElse(parts.group(1), ""), parts.group(2));
  }

  /** Returns the account as a caller with no token, if it exists. */
  public Optional<Caller> find(WorkspaceManager workspaces, ReadExecutor reader, RpcInfo rpc) {
    return workspaces
        .find(workspace)
        .flatMap(
            workspaceId ->
                reader.run(
                    Caller.system(workspaceId),
                    context ->
                        MemberManager.withHandles(context, List.of(handle)).stream()
                            .filter(
                                member ->
                                    member.getKind() == MemberKind.MEMBER_KIND_SERVICE_ACCOUNT)
                            .findAny()
                            .map(member -> Caller.withoutToken(workspaceId, member.getId(), rpc))));
  }
}

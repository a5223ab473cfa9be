package dev.boardwire.server.workflows.automation;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Terms;
import java.util.List;

/**
 * The members whom a rule or a schedule names: by an id, a handle or an address, or by a template.
 */
public record NamedMembers(ReadContext context, Variables variables) {
  private static final String ROLE_PREFIX = "role:";

  public static Member get(ReadContext context, String path, String name) {
    return SubjectResolver.named(context, name.strip())
        .orElseThrow(
            () -> Refusal.invalid(path, Texts.quote(name) + " is not a member of this workspace"));
  }

  /**
   * Refuses a name that is no active member's, and returns it as an id. A template stays as it is.
   */
  public String checked(String path, String name) {
    if (!Variables.isConstant(name)) {
      variables.text(path, name);
      return name;
    }
    Member member = get(context, path, name);
    if (member.getDeactivated()) {
      throw Refusal.invalid(path, "@" + member.getHandle() + " is deactivated");
    }
    return member.getId();
  }

  /** Checks names as {@link #checked(String, String)} does, among which can be roles. */
  public List<String> checkedRecipients(String path, List<String> names) {
    if (names.isEmpty()) {
      throw Refusal.invalid(path, "must name someone");
    }
    List<String> checked =
        names.stream()
            .map(name -> name.startsWith(ROLE_PREFIX) ? name : checked(path, name))
            .toList();
    subjects(path, checked.stream().filter(Variables::isConstant).toList());
    return checked;
  }

  public List<String> ids(String path, List<String> names) {
    return names.stream()
        .flatMap(name -> variables.items(path, name).stream())
        .map(name -> get(context, path, name).getId())
        .distinct()
        .toList();
  }

  /** Returns the roles and the active members that names stand for. */
  @CanIgnoreReturnValue
  public List<Subject> subjects(String path, List<String> names) {
    Terms.Builder terms = Terms.newBuilder();
    for (String name : names) {
      if (name.startsWith(ROLE_PREFIX)) {
        terms.addSubjectsBuilder().setRole(name.substring(ROLE_PREFIX.length()));
      } else {
        ids(path, List.of(name)).stream()
            .filter(id -> MemberManager.findActive(context, id).isPresent())
            .forEach(id -> terms.addSubjectsBuilder().setMemberId(id));
      }
    }
    return SubjectResolver.resolve(context, path, terms.build()).getSubjectsList();
  }
}

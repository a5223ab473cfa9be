package dev.boardwire.admin.commands.operations;

import static dev.boardwire.v1.Severity.SEVERITY_FAULT;
import static dev.boardwire.v1.Severity.SEVERITY_OK;
import static dev.boardwire.v1.Severity.SEVERITY_WARNING;

import dev.boardwire.admin.output.Advice;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.Finding;
import dev.boardwire.v1.Severity;
import dev.boardwire.v1.Version;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;

/** Checks the way to the server, and then has the server check itself. */
@Command(
    description =
        "Check the server, and say what to do about each fault. It exits with 1 if there is one.")
public final class DoctorCommand extends BaseCommand implements Runnable {
  public DoctorCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    List<Finding> findings = new ArrayList<>();
    findings.add(
        finding(
            "tool",
            SEVERITY_OK,
            "Boardwire " + Version.CURRENT + " on Java " + Runtime.version().feature(),
            ""));
    try {
      findings.add(
          finding(
              "server",
              SEVERITY_OK,
              "It answers, and you are " + wire().auth().whoAmI().getMember().getHandle(),
              ""));
      findings.addAll(inspect());
    } catch (CommandException problem) {
      findings.add(
          finding(
              "server", SEVERITY_FAULT, String.valueOf(problem.getMessage()), problem.nextStep()));
    } catch (BoardwireException refusal) {
      findings.add(
          finding(
              "server",
              SEVERITY_FAULT,
              String.valueOf(refusal.getMessage()),
              Advice.nextStep(refusal)));
    }
    print(findings);
    long faults =
        findings.stream().filter(finding -> finding.getSeverity() == SEVERITY_FAULT).count();
    if (faults > 0) {
      throw new CommandException("Found " + TerminalText.count(faults, "fault"), "");
    }
  }

  private List<Finding> inspect() {
    try {
      return wire().installation().inspect();
    } catch (BoardwireException.PermissionDenied notTheOperator) {
      return List.of(
          finding(
              "operator",
              SEVERITY_WARNING,
              "The server's own checks were not run",
              "Use the operator's token for them."));
    }
  }

  private static Finding finding(String check, Severity severity, String detail, String advice) {
    return Finding.newBuilder()
        .setCheck(check)
        .setSeverity(severity)
        .setDetail(detail)
        .setAdvice(advice)
        .build();
  }

  private void print(List<Finding> findings) {
    if (output.isJson()) {
      output.json(JsonOutput.ofAll(findings));
      return;
    }
    for (Finding finding : findings) {
      output.line(
          "%-8s %-13s %s"
              .formatted(
                  Formats.of(finding.getSeverity()), finding.getCheck(), finding.getDetail()));
      output.paragraph(" ".repeat(23), finding.getAdvice());
    }
  }
}

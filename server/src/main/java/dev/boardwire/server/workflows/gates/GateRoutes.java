package dev.boardwire.server.workflows.gates;

import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Tells where a gate's outcomes lead, and which of them are approvals. */
final class GateRoutes {
  private GateRoutes() {}

  static Optional<GateRoute> of(Gate gate, Session session) {
    List<Predicate<GateRoute>> closestFirst =
        List.of(
            route -> route.getExpired() && session.getState() == SessionState.SESSION_STATE_EXPIRED,
            route -> route.getFailed() && session.getState() == SessionState.SESSION_STATE_FAILED,
            route -> route.hasDecision() && route.getDecision().equals(session.getDecision()),
            route -> route.getAnswered() && session.hasAnswer());
    return closestFirst.stream()
        .flatMap(fits -> gate.getRoutesList().stream().filter(fits))
        .findFirst();
  }

  /**
   * Tells whether an outcome is an approval: it is called one, or leads to a lane that the gate
   * protects.
   */
  static boolean approves(Gate gate, String decision, String targetLaneId) {
    return gate.getProtectedLaneIdsList().contains(targetLaneId)
        || decision.equalsIgnoreCase("approve");
  }

  /** Tells whether people who answer with a decision approve. */
  static boolean approves(Gate gate, String decision) {
    Session answered =
        Session.newBuilder()
            .setDecision(decision)
            .setAnswer(ReplyValue.getDefaultInstance())
            .build();
    return approves(gate, decision, of(gate, answered).map(GateRoute::getLaneId).orElse(""));
  }

  /** Tells whether any answer is an approval. */
  static boolean canApprove(Gate gate) {
    return Stream.concat(
            gate.getTerms().getReplyFormat().getOneOf().getValuesList().stream(),
            gate.getRoutesList().stream().map(GateRoute::getDecision))
        .anyMatch(decision -> approves(gate, decision));
  }
}

package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.Terms;
import java.util.stream.Stream;

/** Sets up gates: lanes in which cards wait for a decision. */
public final class GateClient extends GateCalls {
  GateClient(Transport transport) {
    super(transport);
  }

  /** Makes a lane a gate, or replaces its gate. */
  @CanIgnoreReturnValue
  public Gate set(Gate gate) {
    return set(SetGateRequest.newBuilder().setGate(gate).build()).getGate();
  }

  /**
   * Returns the usual gate, to adjust and {@link #set(Gate) set}: "approve" sends a card to a lane
   * that it cannot reach otherwise, and one "reject" sends it to another.
   */
  public static Gate.Builder approval(
      String laneId, String approvedLaneId, String rejectedLaneId, String... subjects) {
    Gate.Builder gate = Gate.newBuilder().setId(laneId).addProtectedLaneIds(approvedLaneId);
    gate.addRoutesBuilder().setDecision("approve").setLaneId(approvedLaneId);
    gate.addRoutesBuilder().setDecision("reject").setLaneId(rejectedLaneId);
    Terms.Builder terms =
        gate.getTermsBuilder().addAllSubjects(Stream.of(subjects).map(Subjects::of).toList());
    terms.getReplyFormatBuilder().getOneOfBuilder().addValues("approve").addValues("reject");
    terms.getQuorumBuilder().addVetoes("reject");
    return gate;
  }
}

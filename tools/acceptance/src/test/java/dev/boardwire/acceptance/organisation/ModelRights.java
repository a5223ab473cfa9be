package dev.boardwire.acceptance.organisation;

import dev.boardwire.v1.Grant;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The rules of rights with no cache and no index, for the server's to be compared with. */
final class ModelRights {
  final Map<String, String> parents = new LinkedHashMap<>();
  final Set<String> deleted = new HashSet<>();
  final Map<String, String> holders = new HashMap<>();
  final Map<String, List<String>> roles = new LinkedHashMap<>();
  final List<Grant> grants = new ArrayList<>();
  final Set<List<String>> viewers = new HashSet<>();

  private final Clock clock;

  ModelRights(Clock clock) {
    this.clock = clock;
  }

  List<String> live() {
    return parents.keySet().stream().filter(id -> !deleted.contains(id)).toList();
  }

  boolean isAtOrUnder(String branchId, String ancestorId) {
    return !branchId.isEmpty()
        && (branchId.equals(ancestorId) || isAtOrUnder(parents.get(branchId), ancestorId));
  }

  boolean hasEnded(Grant grant) {
    return grant.hasEndTime()
        && clock.instant().getEpochSecond() >= grant.getEndTime().getSeconds();
  }

  boolean holdsIn(String memberId, String permission, String branchId) {
    return grants.stream()
        .filter(
            grant ->
                grant.getMemberId().equals(memberId)
                    && roles.get(grant.getRoleId()).contains(permission))
        .filter(
            grant ->
                !hasEnded(grant)
                    && clock.instant().getEpochSecond() >= grant.getStartTime().getSeconds())
        .anyMatch(
            grant ->
                grant.getBranchId().isEmpty()
                    || (!deleted.contains(branchId)
                        && (grant.getIncludeDescendants()
                            ? isAtOrUnder(branchId, grant.getBranchId())
                            : branchId.equals(grant.getBranchId()))));
  }

  boolean mayRead(String memberId, String boardId) {
    return viewers.contains(List.of(memberId, boardId))
        || holdsIn(memberId, "read_board", holders.getOrDefault(boardId, ""));
  }

  boolean mayAdd(String memberId, String boardId) {
    return mayRead(memberId, boardId)
        && holdsIn(memberId, "add_cards", holders.getOrDefault(boardId, ""));
  }
}

package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.support.NameResolver;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say which cards of a lane are claimed, and how. */
final class ClaimOptions {
  @Option(names = "--label", paramLabel = "LABEL", description = "Only a card with this label.")
  @Nullable String label;

  @Option(
      names = "--working",
      paramLabel = "LANE",
      description = "Move it to this lane while it is held. A failure moves it back.")
  @Nullable String workingLane;

  String labelId(NameResolver names, String boardId) {
    return label == null ? "" : names.label(boardId, label).getId();
  }

  String workingLaneId(NameResolver names, String boardId) {
    return workingLane == null ? "" : names.lane(boardId, workingLane).getId();
  }
}

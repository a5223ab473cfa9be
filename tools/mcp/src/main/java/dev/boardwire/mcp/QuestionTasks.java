package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.membersOf;
import static dev.boardwire.client.JsonText.object;

import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The extension by which a call's result is fetched later. A task is a question, under the same id.
 * It never asks for input, so an agent cannot supply the answer.
 */
final class QuestionTasks {
  static final String EXTENSION = "io.modelcontextprotocol/tasks";

  private static final int POLL_MILLIS = 5000;

  private QuestionTasks() {}

  static Map<String, Object> answer(Agent agent, McpRequest request) {
    if (!request.takesTasks()) {
      throw new ProtocolError(
          ProtocolError.MISSING_CAPABILITY,
          "The client has not declared the extension " + EXTENSION,
          object("requiredCapabilities", capability()));
    }
    try {
      Session session = agent.wire().sessions().get(request.text("taskId"));
      if (request.method().equals("tasks/cancel")
          && session.getState() == SessionState.SESSION_STATE_OPEN) {
        agent.wire().sessions().cancel(session.getId(), "");
      }
      return request.method().equals("tasks/get") ? taskOf(session) : object();
    } catch (BoardwireException.SessionSettled meanwhile) {
      return object();
    } catch (BoardwireException refusal) {
      throw new ProtocolError(
          refusal.isTransient() ? ProtocolError.INTERNAL_ERROR : ProtocolError.INVALID_PARAMETERS,
          String.valueOf(refusal.getMessage()));
    }
  }

  static Map<String, Object> capability() {
    return object("extensions", object(EXTENSION, object()));
  }

  /** Returns a task in place of the result of asking, if the question is still open. */
  static Map<String, Object> orTask(Map<String, Object> asked) {
    Map<String, Object> session = membersOf(asked.get("structuredContent"));
    if (!Objects.equals(session.get("state"), "open")) {
      return asked;
    }
    Map<String, Object> task =
        taskOf(
            String.valueOf(session.get("id")),
            "working",
            session.get("createTime"),
            session.get("createTime"));
    task.put("resultType", "task");
    return task;
  }

  private static Map<String, Object> taskOf(Session session) {
    String status =
        switch (session.getState()) {
          case SESSION_STATE_OPEN -> "working";
          case SESSION_STATE_CANCELLED -> "cancelled";
          default -> "completed";
        };
    Map<String, Object> task =
        taskOf(
            session.getId(),
            status,
            Results.plain(session.getCreateTime()),
            Results.plain(session.getUpdateTime()));
    if (status.equals("completed")) {
      Map<String, Object> result = Tool.success(Results.ofSession(session));
      result.put("resultType", "complete");
      task.put("result", result);
    }
    return task;
  }

  private static Map<String, Object> taskOf(
      String id, String status, @Nullable Object created, @Nullable Object updated) {
    Map<String, Object> task =
        object(
            "taskId",
            id,
            "status",
            status,
            "createdAt",
            created,
            "lastUpdatedAt",
            updated,
            "pollIntervalMs",
            POLL_MILLIS);
    // It has no limit of its own, and lasts as long as its session.
    task.put("ttlMs", null);
    return task;
  }
}

package dev.boardwire.langchain4j;

import dev.boardwire.client.JsonText;
import dev.boardwire.client.ToolApproval;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import dev.langchain4j.agent.tool.ToolSpecification;
import dev.langchain4j.data.message.Content;
import dev.langchain4j.data.message.TextContent;
import dev.langchain4j.invocation.InvocationContext;
import dev.langchain4j.service.tool.AiServiceTool;
import dev.langchain4j.service.tool.ToolExecutionResult;
import dev.langchain4j.service.tool.ToolExecutor;
import dev.langchain4j.service.tool.ToolService;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Wraps LangChain4j's tools so that a person approves their calls.
 *
 * <pre>{@code
 * AiServices.builder(Assistant.class)
 *     .tools(ApprovedTools.of(wire.sessions().toolApproval("role:admin"), new RefundTools()))
 * }</pre>
 */
public final class ApprovedTools {
  private ApprovedTools() {}

  /** Wraps the methods of some objects that are marked as tools. */
  public static List<AiServiceTool> of(ToolApproval approval, Object... objectsWithTools) {
    return Stream.of(objectsWithTools)
        .flatMap(tools -> ToolService.findTools(tools).stream())
        .map(
            tool ->
                tool.toBuilder()
                    .toolExecutor(executor(approval, tool.toolSpecification(), tool.toolExecutor()))
                    .build())
        .toList();
  }

  /** Wraps one tool, such as an MCP server's. */
  public static ToolExecutor executor(
      ToolApproval approval, ToolSpecification tool, ToolExecutor executor) {
    return new Approving(approval, tool, executor);
  }

  private record Approving(ToolApproval approval, ToolSpecification tool, ToolExecutor executor)
      implements ToolExecutor {
    private ToolApproval.Verdict review(ToolExecutionRequest request, @Nullable Object memoryId) {
      Object schema = JsonText.membersOf(JsonText.parse(tool.toJson())).get("parameters");
      return approval.review(
          tool.name(),
          Objects.toString(tool.description(), ""),
          schema == null ? "{}" : JsonText.write(schema),
          Objects.toString(request.arguments(), ""),
          Objects.toString(memoryId, ""));
    }

    @Override
    public String execute(ToolExecutionRequest request, @Nullable Object memoryId) {
      return review(request, memoryId)
          .run(
              arguments ->
                  executor.execute(request.toBuilder().arguments(arguments).build(), memoryId));
    }

    @Override
    public ToolExecutionResult executeWithContext(
        ToolExecutionRequest request, InvocationContext context) {
      ToolApproval.Verdict verdict = review(request, context.chatMemoryId());
      if (verdict.arguments().isEmpty()) {
        return ToolExecutionResult.builder().isError(true).resultText(verdict.notice()).build();
      }
      ToolExecutionResult result =
          executor.executeWithContext(
              request.toBuilder().arguments(verdict.arguments().get()).build(), context);
      if (verdict.notice().isEmpty()) {
        return result;
      }
      List<Content> contents = result.resultContents();
      return ToolExecutionResult.builder()
          .isError(result.isError())
          .result(result.result())
          .attributes(result.attributes())
          .resultContents(
              contents.size() == 1 && contents.get(0) instanceof TextContent only
                  ? List.of(TextContent.from(verdict.explain(only.text())))
                  : Stream.concat(Stream.of(TextContent.from(verdict.notice())), contents.stream())
                      .toList())
          .build();
    }

    /** It waits on a thread of its own, since a person can take days. */
    @Override
    public CompletableFuture<ToolExecutionResult> executeAsync(
        ToolExecutionRequest request, InvocationContext context) {
      return CompletableFuture.supplyAsync(
          () -> executeWithContext(request, context),
          task -> new Thread(task, "boardwire-approval").start());
    }
  }
}

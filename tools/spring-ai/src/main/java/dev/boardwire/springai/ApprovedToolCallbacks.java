package dev.boardwire.springai;

import dev.boardwire.client.ToolApproval;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.ai.chat.model.ToolContext;
import org.springframework.ai.support.ToolCallbacks;
import org.springframework.ai.tool.ToolCallback;
import org.springframework.ai.tool.ToolCallbackProvider;
import org.springframework.ai.tool.definition.ToolDefinition;
import org.springframework.ai.tool.metadata.ToolMetadata;

/**
 * Wraps Spring AI's tools so that a person approves their calls.
 *
 * <pre>{@code
 * chatClient.prompt(text)
 *     .tools(ApprovedToolCallbacks.of(wire.sessions().toolApproval("role:admin"), new RefundTools()))
 * }</pre>
 */
public final class ApprovedToolCallbacks {
  /** The key in the tool context whose value keeps one conversation's questions from another's. */
  public static final String CONVERSATION = "boardwire.conversation";

  private ApprovedToolCallbacks() {}

  /**
   * Wraps some tools, each a {@link ToolCallback} or an object whose methods are marked as tools.
   */
  public static ToolCallbackProvider of(ToolApproval approval, Object... tools) {
    return ToolCallbackProvider.from(
        Stream.of(tools)
            .flatMap(
                tool ->
                    tool instanceof ToolCallback callback
                        ? Stream.of(callback)
                        : Stream.of(ToolCallbacks.from(tool)))
            .map(callback -> new Approving(approval, callback))
            .toList());
  }

  private record Approving(ToolApproval approval, ToolCallback tool) implements ToolCallback {
    @Override
    public ToolDefinition getToolDefinition() {
      return tool.getToolDefinition();
    }

    @Override
    public ToolMetadata getToolMetadata() {
      return tool.getToolMetadata();
    }

    @Override
    public String call(String input) {
      return call(input, null);
    }

    @Override
    public String call(String input, @Nullable ToolContext context) {
      ToolDefinition definition = tool.getToolDefinition();
      String conversation =
          context == null ? "" : Objects.toString(context.getContext().get(CONVERSATION), "");
      return approval
          .review(
              definition.name(),
              definition.description(),
              definition.inputSchema(),
              input,
              conversation)
          .run(arguments -> tool.call(arguments, context));
    }
  }
}

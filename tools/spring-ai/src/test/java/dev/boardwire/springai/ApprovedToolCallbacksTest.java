package dev.boardwire.springai;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.Replies;
import dev.boardwire.client.ToolApproval;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.WorkspaceRole;
import java.math.BigDecimal;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.ai.chat.client.ChatClient;
import org.springframework.ai.chat.messages.AssistantMessage;
import org.springframework.ai.chat.messages.ToolResponseMessage;
import org.springframework.ai.chat.model.ChatModel;
import org.springframework.ai.chat.model.ChatResponse;
import org.springframework.ai.chat.model.Generation;
import org.springframework.ai.chat.prompt.ChatOptions;
import org.springframework.ai.chat.prompt.Prompt;
import org.springframework.ai.model.tool.ToolCallingChatOptions;
import org.springframework.ai.tool.annotation.Tool;

class ApprovedToolCallbacksTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final TestMember manager =
      server.newPerson("Manager", WorkspaceRole.WORKSPACE_ROLE_MEMBER);
  private final ToolApproval approval =
      server
          .client()
          .sessions()
          .toolApproval(manager.member().getEmail())
          .when(call -> ((BigDecimal) call.arguments().get("amount")).intValue() > 10);
  private final Refunds refunds = new Refunds();

  private void reply(String json) {
    manager.answer(Replies.json(json.replace('\'', '"')));
  }

  @Test
  void smallCallRunsAtOnceAndALargeOneWithWhatWasApproved() {
    assertThat(chat(5).join()).contains("Paid 5");
    CompletableFuture<String> told = chat(100);
    assertThat(manager.awaitQuestion().getSession().getMessage())
        .contains("refund", "Pays money back", "\"amount\": 100");
    reply("{'decision': 'approve', 'arguments': {'amount': 80}}");
    assertThat(told.join()).contains("A person changed the arguments", "Paid 80");
    assertThat(refunds.paid).containsExactly(5, 80);
  }

  @Test
  void twoEqualCallsInOneTurnEachNeedTheirOwnApproval() {
    CompletableFuture<String> told = chat(50, 50);
    reply("{'decision': 'approve', 'arguments': {'amount': 50}}");
    reply("{'decision': 'reject'}");
    assertThat(told.join()).contains("Paid 50", "A person rejected the call");
    assertThat(refunds.paid).containsExactly(50);
  }

  public static final class Refunds {
    final List<Integer> paid = new CopyOnWriteArrayList<>();

    @Tool(description = "Pays money back")
    public String refund(int amount) {
      paid.add(amount);
      return "Paid " + amount;
    }
  }

  /** The model calls the tool for each amount, and then repeats what it was told. */
  private CompletableFuture<String> chat(int... amounts) {
    ChatModel model =
        new ChatModel() {
          @Override
          public ChatOptions getOptions() {
            return ToolCallingChatOptions.builder().build();
          }

          @Override
          public ChatResponse call(Prompt prompt) {
            String told =
                prompt.getInstructions().stream()
                    .filter(ToolResponseMessage.class::isInstance)
                    .flatMap(message -> ((ToolResponseMessage) message).getResponses().stream())
                    .map(ToolResponseMessage.ToolResponse::responseData)
                    .collect(Collectors.joining("\n"));
            return new ChatResponse(
                List.of(
                    new Generation(
                        told.isEmpty()
                            ? AssistantMessage.builder()
                                .toolCalls(
                                    IntStream.range(0, amounts.length)
                                        .mapToObj(
                                            index ->
                                                new AssistantMessage.ToolCall(
                                                    "call-" + index,
                                                    "function",
                                                    "refund",
                                                    "{\"amount\": " + amounts[index] + "}"))
                                        .toList())
                                .build()
                            : new AssistantMessage(told))));
          }
        };
    return CompletableFuture.supplyAsync(
        () ->
            ChatClient.create(model)
                .prompt("Refund them")
                .tools(ApprovedToolCallbacks.of(approval, refunds))
                .call()
                .content(),
        task -> new Thread(task).start());
  }
}

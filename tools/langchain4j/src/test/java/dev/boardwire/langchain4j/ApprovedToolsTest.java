package dev.boardwire.langchain4j;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.Replies;
import dev.boardwire.client.ToolApproval;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.WorkspaceRole;
import dev.langchain4j.agent.tool.P;
import dev.langchain4j.agent.tool.Tool;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ToolExecutionResultMessage;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.service.AiServices;
import java.math.BigDecimal;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ApprovedToolsTest {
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

    @Tool("Pays money back")
    public String refund(@P(name = "amount", description = "In cents") int amount) {
      paid.add(amount);
      return "Paid " + amount;
    }
  }

  interface Assistant {
    String chat(String message);
  }

  /** The model calls the tool for each amount, and then repeats what it was told. */
  private CompletableFuture<String> chat(int... amounts) {
    ChatModel model =
        new ChatModel() {
          @Override
          public ChatResponse doChat(ChatRequest request) {
            String told =
                request.messages().stream()
                    .filter(ToolExecutionResultMessage.class::isInstance)
                    .map(result -> ((ToolExecutionResultMessage) result).text())
                    .collect(Collectors.joining("\n"));
            return ChatResponse.builder()
                .aiMessage(
                    told.isEmpty()
                        ? AiMessage.from(
                            IntStream.range(0, amounts.length)
                                .mapToObj(
                                    index ->
                                        ToolExecutionRequest.builder()
                                            .id("call-" + index)
                                            .name("refund")
                                            .arguments("{\"amount\": " + amounts[index] + "}")
                                            .build())
                                .toList())
                        : AiMessage.from(told))
                .build();
          }
        };
    Assistant assistant =
        AiServices.builder(Assistant.class)
            .chatModel(model)
            .tools(ApprovedTools.of(approval, refunds))
            .executeToolsConcurrently()
            .build();
    return CompletableFuture.supplyAsync(
        () -> assistant.chat("Refund them"), task -> new Thread(task).start());
  }
}

package dev.boardwire.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.Boardwire;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.WhoAmIRequest;
import dev.boardwire.v1.WhoAmIResponse;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CallHooksTest {
  @RegisterExtension static final TestServer server = new TestServer();

  @Test
  void callersHeadersGoWithEveryTryAndAListenerHearsTheOutcome() {
    ThreadLocal<String> trace = new ThreadLocal<>();
    List<String> sent = new CopyOnWriteArrayList<>();
    CompletableFuture<String> heard = new CompletableFuture<>();
    Metadata.Key<String> header = Metadata.Key.of("traceparent", Metadata.ASCII_STRING_MARSHALLER);
    Boardwire client =
        server.connect(
            options ->
                options
                    .token(server.adminToken())
                    .headers(() -> Map.of("traceparent", trace.get()))
                    .onCall(
                        (rpc, time, tries, failure) ->
                            heard.complete(rpc + " " + (tries > 1) + " " + failure))
                    .intercept(
                        new ClientInterceptor() {
                          @Override
                          public <Q, R> ClientCall<Q, R> interceptCall(
                              MethodDescriptor<Q, R> method,
                              CallOptions call,
                              io.grpc.Channel next) {
                            return new ForwardingClientCall.SimpleForwardingClientCall<>(
                                next.newCall(method, call)) {
                              @Override
                              public void start(Listener<R> listener, Metadata headers) {
                                sent.add(headers.get(header));
                                super.start(listener, headers);
                              }
                            };
                          }
                        }));
    server.node().stop();
    trace.set("ours");
    CompletableFuture<WhoAmIResponse> call =
        client.auth().whoAmIAsync(WhoAmIRequest.getDefaultInstance());
    server.node().start();
    call.join();
    assertThat(heard.join()).isEqualTo("boardwire.v1.AuthService/WhoAmI true null");
    assertThat(sent).containsOnly("ours");
  }
}

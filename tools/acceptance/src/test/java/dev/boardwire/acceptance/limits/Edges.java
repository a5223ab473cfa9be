package dev.boardwire.acceptance.limits;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors;
import com.google.protobuf.Message;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.client.Boardwire;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateChannelRequest;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.TableImportResult;
import dev.boardwire.v1.WebhookSettings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** What tests of limits do at the edge of one. */
final class Edges {
  static final int KIBIBYTE = 1024;
  static final int MEBIBYTE = 1024 * KIBIBYTE;

  private static final int THREADS = 16;

  private Edges() {}

  static long revisionOf(Boardwire client) {
    return client.auth().whoAmI().getRevision();
  }

  /** Asserts that a call is refused with the limit's words, and changes nothing. */
  static void assertPast(
      Boardwire client, String words, org.junit.jupiter.api.function.Executable call) {
    long before = revisionOf(client);
    assertThat(assertRefused(ERROR_REASON_LIMIT_EXCEEDED, call)).hasMessageContaining(words);
    assertThat(revisionOf(client)).isEqualTo(before);
  }

  /** Asserts that a call is taken at one size, and refused at the next. */
  static void assertEdge(Boardwire client, int most, String words, IntConsumer ofSize) {
    ofSize.accept(most);
    assertPast(client, words, () -> ofSize.accept(most + 1));
  }

  /** Asserts that there is room for so many things, and for no more. */
  static void assertRoom(Boardwire client, int most, String words, IntConsumer addOne) {
    repeat(most, addOne);
    assertPast(client, words, () -> addOne.accept(most));
  }

  /** Makes calls side by side, so that they share their commits. */
  static void repeat(int count, IntConsumer call) {
    Concurrently.run(
        THREADS,
        thread -> {
          IntStream.iterate(thread, index -> index < count, index -> index + THREADS).forEach(call);
          return thread;
        });
  }

  static String joined(int count, String separator, IntFunction<String> item) {
    return IntStream.range(0, count).mapToObj(item).collect(joining(separator));
  }

  /** Returns a text of so many bytes, nearly all in characters of four. */
  static String textOf(int bytes) {
    return Marks.fill("*", bytes, true);
  }

  /** Returns a message of so many bytes, given one that grows by a byte with its argument. */
  static <M extends Message> M sized(int bytes, IntFunction<M> padded) {
    int padding = bytes;
    for (int tries = 0; tries < 3; tries++) {
      padding += bytes - padded.apply(padding).getSerializedSize();
    }
    M message = padded.apply(padding);
    assertThat(message.getSerializedSize()).isEqualTo(bytes);
    return message;
  }

  /** Returns the last response. */
  @CanIgnoreReturnValue
  static Message call(Boardwire client, Descriptors.MethodDescriptor rpc, Message request) {
    List<Message> responses = new ArrayList<>();
    client.generic().call(rpc, request, responses::add);
    return Iterables.getLast(responses);
  }

  @CanIgnoreReturnValue
  static String addMember(Boardwire admin, String name) {
    return admin
        .members()
        .create(
            CreateMemberRequest.newBuilder().setMember(Member.newBuilder().setName(name)).build())
        .getMember()
        .getId();
  }

  /** Returns a channel that takes HTML, which the inbox does not. Nothing is behind it. */
  static String addHtmlChannel(TestServer server, Boardwire admin) {
    CreateChannelRequest.Builder request = CreateChannelRequest.newBuilder();
    request
        .getChannelBuilder()
        .setId("html")
        .setCapabilities(Capabilities.newBuilder().setHtml(true))
        .setWebhook(
            WebhookSettings.newBuilder().setEndpointUrl(server.node().httpUrl() + "/unused"));
    return admin.channels().create(request.build()).getChannel().getId();
  }

  @CanIgnoreReturnValue
  static String importBoard(Boardwire client, String json) {
    return withFile(json, file -> client.transfer().importBoard(file).getBoardId());
  }

  @CanIgnoreReturnValue
  static TableImportResult importTable(Boardwire client, String csv) {
    return withFile(csv, file -> client.transfer().importTable(file, "Imported"));
  }

  private static <R> R withFile(String content, Function<Path, R> use) {
    try {
      Path file = Files.createTempFile("boardwire-limit", null);
      try {
        return use.apply(Files.writeString(file, content));
      } finally {
        Files.delete(file);
      }
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  static List<CreateCardRequest> cards(int count, Card.Builder card) {
    return Collections.nCopies(count, CreateCardRequest.newBuilder().setCard(card).build());
  }

  @CanIgnoreReturnValue
  static List<Card> addCards(Boardwire client, List<CreateCardRequest> requests) {
    return client
        .cards()
        .batchCreate(BatchCreateCardsRequest.newBuilder().addAllRequests(requests).build())
        .getCardsList();
  }
}

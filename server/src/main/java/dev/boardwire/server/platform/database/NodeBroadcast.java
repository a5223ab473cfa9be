package dev.boardwire.server.platform.database;

import com.google.common.collect.Queues;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import dev.boardwire.server.platform.Ids;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jooq.DSLContext;

/** Puts a question to every node that listens for {@link LogNotifier}, this one included. */
public final class NodeBroadcast {
  /** The answers, and how many nodes gave none in time. */
  public record BroadcastResult<M>(List<M> answers, int silent) {}

  private static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final Pattern QUESTION = Pattern.compile("question (\\S+) (\\S+) (\\S*)");
  private static final Pattern ANSWER = Pattern.compile("answer (\\S+) (\\S*)");

  private final DSLContext sql;
  private final Map<String, BlockingQueue<ByteString>> open = new ConcurrentHashMap<>();
  private final Map<String, Function<String, Message>> answerers = new ConcurrentHashMap<>();

  public NodeBroadcast(Database database, LogNotifier notifier) {
    sql = database.sql();
    notifier.listenToRest(this::hear);
  }

  /** Sets what this node says on a topic. It must not block, and an answer can have some 3 kB. */
  public void answer(String topic, Function<String, Message> answerer) {
    answerers.put(topic, answerer);
  }

  /** The topic is one word, and the question at most one. It blocks. */
  public <M> BroadcastResult<M> ask(String topic, String question, Parser<M> parser) {
    String id = Ids.next();
    BlockingQueue<ByteString> arriving = new LinkedBlockingQueue<>();
    open.put(id, arriving);
    try {
      int nodes = LogNotifier.countListeners(sql);
      LogNotifier.broadcast(sql, String.join(" ", "question", id, topic, question));
      List<ByteString> arrived = new ArrayList<>();
      int silent =
          Math.max(0, nodes - Queues.drainUninterruptibly(arriving, arrived, nodes, TIMEOUT));
      List<M> answers = new ArrayList<>();
      for (ByteString answer : arrived) {
        answers.add(parser.parseFrom(answer));
      }
      return new BroadcastResult<>(answers, silent);
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("A node's answer is damaged", exception);
    } finally {
      open.remove(id);
    }
  }

  private Optional<String> hear(String text) {
    Matcher question = QUESTION.matcher(text);
    if (question.matches()) {
      return Optional.ofNullable(answerers.get(question.group(2)))
          .map(
              answerer ->
                  "answer "
                      + question.group(1)
                      + " "
                      + HexFormat.of().formatHex(answerer.apply(question.group(3)).toByteArray()));
    }
    Matcher answer = ANSWER.matcher(text);
    if (answer.matches()) {
      Optional.ofNullable(open.get(answer.group(1)))
          .ifPresent(arriving -> arriving.add(ByteString.fromHex(answer.group(2))));
    }
    return Optional.empty();
  }
}

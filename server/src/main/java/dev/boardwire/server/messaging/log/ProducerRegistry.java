package dev.boardwire.server.messaging.log;

import dev.boardwire.server.platform.BidiStream;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The open message streams of this node, whatever their protocol. */
public final class ProducerRegistry {
  private final MessageAppender appender;
  private final Set<Producer> open = ConcurrentHashMap.newKeySet();

  public ProducerRegistry(MessageAppender appender) {
    this.appender = appender;
  }

  /** Serves a stream, given how its requests are read and its responses written. */
  public <Q, R> BidiStream.Listener<Q> serve(
      Caller caller,
      BidiStream<R> stream,
      Function<Q, IncomingMessage> read,
      Function<AppendResult, R> write) {
    Served<Q, R> served = new Served<>(caller, stream, read, write);
    open.add(served.producer);
    served.producer.advance(
        open.size() > Limits.WATCHERS ? Refusal.overloaded("streams of messages") : null);
    return served;
  }

  /** Ends each as unavailable, once what is being stored for it has been answered. */
  public void endAll() {
    open.forEach(producer -> producer.advance(Refusal.stopping()));
  }

  private final class Served<Q, R> implements BidiStream.Listener<Q>, BidiStream<AppendResult> {
    final Producer producer;
    private final BidiStream<R> stream;
    private final Function<Q, IncomingMessage> read;
    private final Function<AppendResult, R> write;

    Served(
        Caller caller,
        BidiStream<R> stream,
        Function<Q, IncomingMessage> read,
        Function<AppendResult, R> write) {
      this.stream = stream;
      this.read = read;
      this.write = write;
      producer = new Producer(appender, caller, this);
    }

    @Override
    public void onRequest(Q request) {
      producer.publish(read.apply(request));
    }

    @Override
    public void onEnd() {
      producer.finish();
    }

    @Override
    public void send(AppendResult receipt) {
      stream.send(write.apply(receipt));
    }

    @Override
    public void readNext() {
      stream.readNext();
    }

    @Override
    public void end(@Nullable Throwable failure) {
      open.remove(producer);
      stream.end(failure);
    }
  }
}

package dev.boardwire.server.platform.brokers;

import com.google.common.util.concurrent.MoreExecutors;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.http.OutboundException;
import io.nats.client.Message;
import io.nats.client.Nats;
import io.nats.client.Options;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The node's connection to NATS. */
public final class NatsBroker extends Broker<NatsConnection> {
  /** The only header of a message whose own were malformed. */
  public static final String UNREADABLE_HEADERS = "Boardwire-Unreadable-Headers";

  private final List<BrokerAddress> addresses;
  private final Supplier<BrokerTrust> trust;
  private int tries;

  public NatsBroker(List<BrokerAddress> addresses, Supplier<BrokerTrust> trust) {
    super("nats");
    this.addresses = addresses;
    this.trust = trust;
  }

  @Override
  NatsConnection connect() throws OutboundException {
    BrokerAddress address = addresses.get(Math.floorMod(tries++, addresses.size()));
    NatsErrors errors = new NatsErrors();
    Options.Builder options =
        new Options.Builder()
            .server((address.isSecure() ? "tls://" : "nats://") + address.server())
            .connectionName("boardwire")
            .noReconnect()
            .reconnectBufferSize(0)
            // Unlike the usual mode, this keeps the name that a certificate is checked against.
            .hostnameResolveMode(Options.HostnameResolveMode.HappyEyeballs)
            .supportUTF8Subjects()
            .dataPortType(NatsSocket.class.getName())
            // NATS adds to a line that was just within its own limit, which is the library's too.
            .maxControlLine(64 * Limits.KIBIBYTE)
            .connectionTimeout(TIMEOUT)
            .socketWriteTimeout(TIMEOUT.multipliedBy(2))
            .errorListener(errors)
            // So that a refusal has been noted by the time that the flush after it returns.
            .callbackExecutor(MoreExecutors.newDirectExecutorService());
    if (!address.password().isEmpty()) {
      options.userInfo(address.user(), address.password());
    } else if (!address.user().isEmpty()) {
      options.token(address.user().toCharArray());
    }
    if (address.isSecure()) {
      options.sslContext(trust.get().checkingHostNames());
    }
    try {
      return new NatsConnection(Nats.connect(options.build()), errors);
    } catch (IOException | InterruptedException failure) {
      throw describe(errors.firstTrouble().orElse(failure));
    }
  }

  @Override
  boolean isOpen(NatsConnection link) {
    return link.isOpen();
  }

  @Override
  void ping(NatsConnection link) throws OutboundException {
    link.flush();
  }

  @Override
  void disconnect(NatsConnection link) {
    link.close();
  }

  /**
   * Sends messages in order, and waits until NATS has them: in a stream, where one covers their
   * subject.
   *
   * @return for each of the first few, and at least one, why it was not taken if it was not
   */
  public List<Optional<OutboundException>> publish(List<OutgoingMessage> messages)
      throws OutboundException {
    return connection().publish(messages);
  }

  /** Publishes messages, and fails unless the broker takes them all. */
  public void publishAll(List<OutgoingMessage> messages) throws OutboundException {
    for (int sent = 0; sent < messages.size(); ) {
      for (Optional<OutboundException> failure : publish(messages.subList(sent, messages.size()))) {
        if (failure.isPresent()) {
          throw failure.get();
        }
        sent++;
      }
    }
  }

  /**
   * Hands a subject's messages to a handler, one at a time, or with null stops that. A new
   * connection has no handler until this is called again. It does not block.
   */
  public void listen(String subject, @Nullable Consumer<Message> handler) {
    try {
      connection().listen(subject, handler);
    } catch (OutboundException | IllegalStateException disconnected) {
      // There is then no subscription to end, and none can be made.
    }
  }

  /** Waits, if it is connected, until NATS knows of all that has been sent. */
  public void flush() {
    try {
      connection().flush();
    } catch (OutboundException disconnected) {
      // That is reported where the connection is tended.
    }
  }
}

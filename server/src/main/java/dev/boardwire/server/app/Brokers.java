package dev.boardwire.server.app;

import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.brokers.NatsBroker;
import dev.boardwire.server.platform.brokers.RedisBroker;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The brokers that the settings name. They connect while the rest of the node starts. */
record Brokers(Optional<NatsBroker> nats, Optional<RedisBroker> redis) {
  static Brokers start(Settings settings, Lifecycle lifecycle) {
    Brokers brokers =
        new Brokers(
            settings.nats().map(addresses -> new NatsBroker(addresses, settings::brokerTrust)),
            settings.redis().map(address -> new RedisBroker(address, settings::brokerTrust)));
    brokers.all().forEach(broker -> lifecycle.add(broker).start());
    return brokers;
  }

  List<Broker<?>> all() {
    return Stream.<Broker<?>>concat(nats.stream(), redis.stream()).toList();
  }
}

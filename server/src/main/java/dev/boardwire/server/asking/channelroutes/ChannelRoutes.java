package dev.boardwire.server.asking.channelroutes;

import com.linecorp.armeria.common.HttpMethod;
import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelServiceGrpc;
import dev.boardwire.v1.CreateChannelRequest;
import dev.boardwire.v1.DeleteChannelRequest;
import dev.boardwire.v1.UpdateChannelRequest;
import io.grpc.MethodDescriptor;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.jooq.impl.DSL;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;

/** The registry of channels, as existing channel servers speak to it. */
public final class ChannelRoutes {
  private static final int MAX_LISTED_BYTES = 4 * Limits.MEBIBYTE;

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final HttpAuthenticator callers;
  private final ChannelManager channels;

  public ChannelRoutes(
      WriteExecutor writer,
      ReadExecutor reader,
      HttpAuthenticator callers,
      ChannelManager channels) {
    this.writer = writer;
    this.reader = reader;
    this.callers = callers;
    this.channels = channels;
  }

  public List<HttpRoute> all() {
    String one = "/channel/{channel_id}";
    return List.of(
        route(
            HttpMethod.POST, "/channel", ChannelServiceGrpc.getCreateChannelMethod(), this::create),
        route(HttpMethod.GET, one, ChannelServiceGrpc.getGetChannelMethod(), this::get),
        route(HttpMethod.PUT, one, ChannelServiceGrpc.getUpdateChannelMethod(), this::update),
        route(HttpMethod.DELETE, one, ChannelServiceGrpc.getDeleteChannelMethod(), this::delete),
        HttpRoute.json(
            HttpMethod.POST,
            "/channels",
            exchange ->
                list(
                    callers.identify(exchange, ChannelServiceGrpc.getListChannelsMethod()),
                    exchange)));
  }

  private HttpRoute route(
      HttpMethod method,
      String path,
      MethodDescriptor<?, ?> rpc,
      BiFunction<Caller, HttpExchange, JsonNode> handler) {
    return HttpRoute.json(
        method,
        path,
        exchange ->
            JsonBodies.renaming(
                ChannelJson::keyOf,
                () -> handler.apply(callers.identify(exchange, rpc), exchange)));
  }

  private static String idIn(HttpExchange exchange) {
    String id = exchange.pathParameter(ChannelJson.ID);
    if (!Texts.isStorable(id)) {
      throw Refusal.notFound("channel", Texts.quote(id));
    }
    return id;
  }

  private JsonNode create(Caller caller, HttpExchange exchange) {
    JsonNode body = exchange.json();
    CreateChannelRequest.Builder request =
        CreateChannelRequest.newBuilder()
            .setChannel(ChannelJson.apply(Channel.getDefaultInstance(), body));
    ChannelJson.credentialsIn(body).ifPresent(request::setCredentials);
    MessageValidator.check(request.build());
    return ChannelJson.of(writer.run(caller, context -> channels.create(context, request.build())));
  }

  private JsonNode get(Caller caller, HttpExchange exchange) {
    return ChannelJson.of(
        reader.run(caller, context -> ChannelManager.get(context, idIn(exchange))));
  }

  private JsonNode update(Caller caller, HttpExchange exchange) {
    JsonNode body = exchange.json();
    // Merged under the lock, so that two who send different keys both keep theirs.
    return ChannelJson.of(
        writer.run(
            caller,
            context -> {
              Channel current = ChannelManager.get(context, idIn(exchange));
              Channel edited = ChannelJson.apply(current, body);
              if (!edited.getId().equals(current.getId())) {
                throw Refusal.invalid(ChannelJson.ID, "cannot be changed");
              }
              UpdateChannelRequest.Builder request =
                  UpdateChannelRequest.newBuilder().setChannel(edited);
              request
                  .getUpdateMaskBuilder()
                  .addAllPaths(List.of("name", "description", "tags", "metadata_json"));
              if (current.hasWebhook()) {
                // These callers know nothing of "disabled", and mend a channel by its address.
                request
                    .getChannelBuilder()
                    .setDisabled(current.getDisabled() && !ChannelJson.hasEndpoint(body));
                request.getUpdateMaskBuilder().addPaths("webhook").addPaths("disabled");
              }
              ChannelJson.credentialsIn(body).ifPresent(request::setCredentials);
              MessageValidator.check(request.build());
              return channels.update(context, request.build());
            }));
  }

  private JsonNode delete(Caller caller, HttpExchange exchange) {
    DeleteChannelRequest request =
        DeleteChannelRequest.newBuilder().setChannelId(idIn(exchange)).build();
    return writer.run(
        caller,
        context -> {
          channels.delete(context, request);
          return Json.object().put(ChannelJson.ID, request.getChannelId());
        });
  }

  private JsonNode list(Caller caller, HttpExchange exchange) {
    Predicate<JsonNode> filter = MongoFilter.compile(exchange.json());
    List<Channel> found = new ArrayList<>();
    AtomicInteger bytes = new AtomicInteger();
    reader.run(
        caller,
        context -> {
          context.scan(
              ChannelManager.CHANNEL,
              DSL.noCondition(),
              channel ->
                  !filter.test(ChannelJson.of(channel))
                      || (found.add(channel)
                          && bytes.addAndGet(channel.getSerializedSize()) <= MAX_LISTED_BYTES));
          return found;
        });
    if (bytes.get() > MAX_LISTED_BYTES) {
      throw Refusal.overLimit("The channels that match are over 4 MiB. Narrow the filter");
    }
    found.sort(
        Comparator.comparing((Channel channel) -> Times.toInstant(channel.getCreateTime()))
            .thenComparing(Channel::getId));
    return JsonNodeFactory.instance
        .arrayNode()
        .addAll(found.stream().map(ChannelJson::of).toList());
  }
}

package dev.boardwire.server.asking.channels;

import static dev.boardwire.server.platform.schema.Tables.CHANNELS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelServiceGrpc;
import dev.boardwire.v1.CreateChannelRequest;
import dev.boardwire.v1.CreateChannelResponse;
import dev.boardwire.v1.GetChannelRequest;
import dev.boardwire.v1.GetChannelResponse;
import dev.boardwire.v1.ListChannelsRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.TestChannelRequest;
import dev.boardwire.v1.TestChannelResponse;
import dev.boardwire.v1.UpdateChannelRequest;
import dev.boardwire.v1.UpdateChannelResponse;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves channels. */
public final class ChannelGrpcService implements RpcService, AutoCloseable {
  private record Probe(ChannelSender sender, ChannelMessage outgoing) {}

  private final ReadExecutor reader;
  private final Paginator pages;
  private final ChannelManager channels;
  private final Supplier<String> probeResponseUrl;
  private final WorkerPool probes = new WorkerPool("channel tests", 4, 16);

  /** A webhook that replies to a probe does so at the address given here. */
  public ChannelGrpcService(
      ReadExecutor reader,
      Paginator pages,
      ChannelManager channels,
      Supplier<String> probeResponseUrl) {

    this.reader = reader;
    this.pages = pages;
    this.channels = channels;
    this.probeResponseUrl = probeResponseUrl;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(ChannelServiceGrpc.getCreateChannelMethod(), this::createChannel);
    rpcs.read(ChannelServiceGrpc.getGetChannelMethod(), this::getChannel);
    rpcs.list(ChannelServiceGrpc.getListChannelsMethod(), this::listChannels);
    rpcs.write(ChannelServiceGrpc.getUpdateChannelMethod(), this::updateChannel);
    rpcs.writeVoid(ChannelServiceGrpc.getDeleteChannelMethod(), channels::delete);
    rpcs.async(ChannelServiceGrpc.getTestChannelMethod(), this::testChannel);
  }

  private CreateChannelResponse createChannel(WriteContext context, CreateChannelRequest request) {
    return CreateChannelResponse.newBuilder().setChannel(channels.create(context, request)).build();
  }

  private GetChannelResponse getChannel(ReadContext context, GetChannelRequest request) {
    return GetChannelResponse.newBuilder()
        .setChannel(ChannelManager.get(context, request.getChannelId()))
        .build();
  }

  private Paginator.Page<Channel> listChannels(ReadContext context, ListChannelsRequest request) {
    Condition tagged =
        request.getTag().isEmpty()
            ? DSL.noCondition()
            : DSL.val(request.getTag()).eq(DSL.any(CHANNELS.TAGS));
    return pages.list(context, request, ChannelManager.CHANNEL, tagged, CHANNELS.CREATE_TIME);
  }

  private UpdateChannelResponse updateChannel(WriteContext context, UpdateChannelRequest request) {
    return UpdateChannelResponse.newBuilder().setChannel(channels.update(context, request)).build();
  }

  private CompletableFuture<TestChannelResponse> testChannel(
      Caller caller, TestChannelRequest request) {
    return reader
        .submit(caller, context -> prepare(context, request))
        .thenCompose(probe -> probes.submit(() -> send(probe)));
  }

  private Probe prepare(ReadContext context, TestChannelRequest request) {
    Channel channel = ChannelManager.get(context, request.getChannelId());
    ChannelSender sender =
        channels
            .connect(context, channel.getId())
            .orElseThrow(
                () ->
                    Refusal.invalid("channel_id", "must not be mesh, which has no server to test"));
    Member caller = context.get(AccessStores.MEMBER, context.caller().memberId());
    String to = request.getTo().strip();
    return new Probe(
        sender,
        ChannelMessage.probe(
            to.isEmpty()
                ? new ChannelMessage.Destination(
                    caller.getId(), MemberManager.confirmedAddressOf(caller), caller.getName())
                : new ChannelMessage.Destination(to, to, to),
            caller.getName(),
            probeResponseUrl.get()));
  }

  private static TestChannelResponse send(Probe probe) {
    try {
      probe.sender().send(probe.outgoing());
      return TestChannelResponse.newBuilder().setDelivered(true).build();
    } catch (OutboundException failure) {
      return TestChannelResponse.newBuilder().setDetail(failure.detail()).build();
    }
  }

  @Override
  public void close() {
    probes.close();
  }
}

package dev.boardwire.server.asking.channels;

import static dev.boardwire.server.platform.schema.Tables.CHANNELS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelServiceGrpc;
import dev.boardwire.v1.CreateChannelRequest;
import dev.boardwire.v1.CreateChannelResponse;
import dev.boardwire.v1.DeleteChannelRequest;
import dev.boardwire.v1.DeleteChannelResponse;
import dev.boardwire.v1.GetChannelRequest;
import dev.boardwire.v1.GetChannelResponse;
import dev.boardwire.v1.ListChannelsRequest;
import dev.boardwire.v1.ListChannelsResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.TestChannelRequest;
import dev.boardwire.v1.TestChannelResponse;
import dev.boardwire.v1.UpdateChannelRequest;
import dev.boardwire.v1.UpdateChannelResponse;
import io.grpc.stub.StreamObserver;
import java.util.function.Supplier;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves channels. */
public final class ChannelGrpcService extends ChannelServiceGrpc.ChannelServiceImplBase
    implements AutoCloseable {
  private record Probe(ChannelSender line, ChannelMessage letter) {}

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final ChannelManager channels;
  private final Supplier<String> probeResponseUrl;
  private final WorkerPool probes = new WorkerPool("channel tests", 4, 16);

  /** A webhook that replies to a probe does so at the address given here. */
  public ChannelGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      ChannelManager channels,
      Supplier<String> probeResponseUrl) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.channels = channels;
    this.probeResponseUrl = probeResponseUrl;
  }

  @Override
  public void createChannel(
      CreateChannelRequest request, StreamObserver<CreateChannelResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateChannelResponse.newBuilder()
                .setChannel(channels.create(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getChannel(GetChannelRequest request, StreamObserver<GetChannelResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetChannelResponse.newBuilder()
                .setChannel(ChannelManager.get(reading, request.getChannelId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listChannels(
      ListChannelsRequest request, StreamObserver<ListChannelsResponse> responses) {
    Condition tagged =
        request.getTag().isEmpty()
            ? DSL.noCondition()
            : DSL.val(request.getTag()).eq(DSL.any(CHANNELS.TAGS));
    reader.reply(
        responses,
        reading -> {
          var page =
              pages.list(reading, request, ChannelManager.CHANNEL, tagged, CHANNELS.CREATE_TIME);
          return ListChannelsResponse.newBuilder()
              .addAllChannels(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateChannel(
      UpdateChannelRequest request, StreamObserver<UpdateChannelResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateChannelResponse.newBuilder()
                .setChannel(channels.update(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteChannel(
      DeleteChannelRequest request, StreamObserver<DeleteChannelResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          channels.delete(change, request);
          return DeleteChannelResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void testChannel(
      TestChannelRequest request, StreamObserver<TestChannelResponse> responses) {
    Responses.reply(
        responses,
        reader
            .submit(Caller.current(), reading -> prepare(reading, request))
            .thenCompose(probe -> probes.submit(() -> send(probe))));
  }

  private Probe prepare(ReadContext reading, TestChannelRequest request) {
    Channel channel = ChannelManager.get(reading, request.getChannelId());
    ChannelSender line =
        channels
            .connect(reading, channel.getId())
            .orElseThrow(
                () ->
                    Refusal.invalid("channel_id", "must not be mesh, which has no server to test"));
    Member caller = reading.get(AccessStores.MEMBER, reading.caller().memberId());
    String to = request.getTo().strip();
    return new Probe(
        line,
        ChannelMessage.probe(
            to.isEmpty()
                ? new ChannelMessage.To(
                    caller.getId(), MemberManager.confirmedAddressOf(caller), caller.getName())
                : new ChannelMessage.To(to, to, to),
            caller.getName(),
            probeResponseUrl.get()));
  }

  private static TestChannelResponse send(Probe probe) {
    try {
      probe.line().send(probe.letter());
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

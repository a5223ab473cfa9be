package dev.boardwire.client;

import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import dev.boardwire.v1.ActivityProto;
import dev.boardwire.v1.AnchorProto;
import dev.boardwire.v1.AttachmentProto;
import dev.boardwire.v1.AuthProto;
import dev.boardwire.v1.AuthorizationProto;
import dev.boardwire.v1.BoardProto;
import dev.boardwire.v1.BranchProto;
import dev.boardwire.v1.BundleProto;
import dev.boardwire.v1.CacheProto;
import dev.boardwire.v1.CardProto;
import dev.boardwire.v1.ChannelProto;
import dev.boardwire.v1.ChecklistProto;
import dev.boardwire.v1.ClaimProto;
import dev.boardwire.v1.CommentProto;
import dev.boardwire.v1.CommitProto;
import dev.boardwire.v1.EpicProto;
import dev.boardwire.v1.ExportProto;
import dev.boardwire.v1.FeedProto;
import dev.boardwire.v1.FlowProto;
import dev.boardwire.v1.FollowProto;
import dev.boardwire.v1.GateProto;
import dev.boardwire.v1.GridProto;
import dev.boardwire.v1.HistoryProto;
import dev.boardwire.v1.InboxProto;
import dev.boardwire.v1.InstallationProto;
import dev.boardwire.v1.LabelProto;
import dev.boardwire.v1.LaneProto;
import dev.boardwire.v1.LinkProto;
import dev.boardwire.v1.MemberProto;
import dev.boardwire.v1.MessageProto;
import dev.boardwire.v1.PackProto;
import dev.boardwire.v1.PreferenceProto;
import dev.boardwire.v1.RecordBoardProto;
import dev.boardwire.v1.RecordProto;
import dev.boardwire.v1.RecoveryProto;
import dev.boardwire.v1.RoleProto;
import dev.boardwire.v1.RuleServiceProto;
import dev.boardwire.v1.ScheduleProto;
import dev.boardwire.v1.SearchProto;
import dev.boardwire.v1.SessionProto;
import dev.boardwire.v1.SignOnProto;
import dev.boardwire.v1.SnapshotProto;
import dev.boardwire.v1.StorageProto;
import dev.boardwire.v1.TableProto;
import dev.boardwire.v1.TemplateProto;
import dev.boardwire.v1.TokenProto;
import dev.boardwire.v1.TransferProto;
import dev.boardwire.v1.TrashProto;
import dev.boardwire.v1.ViewProto;
import dev.boardwire.v1.WikiProto;
import dev.boardwire.v1.WorkspaceProto;
import io.grpc.CallOptions;
import io.grpc.MethodDescriptor;
import io.grpc.protobuf.ProtoUtils;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Calls any RPC by its descriptor, with the same tokens, request ids and retries as the rest. */
public final class GenericClient {
  private final Transport transport;

  GenericClient(Transport transport) {
    this.transport = transport;
  }

  /** Returns every service of the contract. */
  public static List<Descriptors.ServiceDescriptor> services() {
    return Stream.of(
            AuthProto.getDescriptor(),
            WorkspaceProto.getDescriptor(),
            MemberProto.getDescriptor(),
            TokenProto.getDescriptor(),
            BoardProto.getDescriptor(),
            LaneProto.getDescriptor(),
            CardProto.getDescriptor(),
            LabelProto.getDescriptor(),
            ChecklistProto.getDescriptor(),
            CommentProto.getDescriptor(),
            AttachmentProto.getDescriptor(),
            EpicProto.getDescriptor(),
            AnchorProto.getDescriptor(),
            WikiProto.getDescriptor(),
            SearchProto.getDescriptor(),
            HistoryProto.getDescriptor(),
            SnapshotProto.getDescriptor(),
            TemplateProto.getDescriptor(),
            ClaimProto.getDescriptor(),
            LinkProto.getDescriptor(),
            BundleProto.getDescriptor(),
            CommitProto.getDescriptor(),
            FlowProto.getDescriptor(),
            PreferenceProto.getDescriptor(),
            TrashProto.getDescriptor(),
            TransferProto.getDescriptor(),
            TableProto.getDescriptor(),
            RecordProto.getDescriptor(),
            GridProto.getDescriptor(),
            ViewProto.getDescriptor(),
            RecordBoardProto.getDescriptor(),
            PackProto.getDescriptor(),
            SessionProto.getDescriptor(),
            InboxProto.getDescriptor(),
            ChannelProto.getDescriptor(),
            GateProto.getDescriptor(),
            RuleServiceProto.getDescriptor(),
            ScheduleProto.getDescriptor(),
            FollowProto.getDescriptor(),
            MessageProto.getDescriptor(),
            ExportProto.getDescriptor(),
            FeedProto.getDescriptor(),
            SignOnProto.getDescriptor(),
            RecoveryProto.getDescriptor(),
            BranchProto.getDescriptor(),
            RoleProto.getDescriptor(),
            ActivityProto.getDescriptor(),
            AuthorizationProto.getDescriptor(),
            CacheProto.getDescriptor(),
            InstallationProto.getDescriptor(),
            StorageProto.getDescriptor())
        .flatMap(file -> file.getServices().stream())
        .toList();
  }

  /**
   * Sends one request, and hands over each response. A stream is not resumed if it breaks, and has
   * no deadline.
   */
  public void call(Descriptors.MethodDescriptor rpc, Message request, Consumer<Message> responses) {
    Message identified = Requests.identified(request);
    MethodDescriptor<Message, Message> method =
        MethodDescriptor.<Message, Message>newBuilder()
            .setFullMethodName(rpc.getService().getFullName() + "/" + rpc.getName())
            .setType(
                rpc.isServerStreaming()
                    ? MethodDescriptor.MethodType.SERVER_STREAMING
                    : MethodDescriptor.MethodType.UNARY)
            .setRequestMarshaller(
                ProtoUtils.<Message>marshaller(
                    DynamicMessage.getDefaultInstance(rpc.getInputType())))
            .setResponseMarshaller(
                ProtoUtils.<Message>marshaller(
                    DynamicMessage.getDefaultInstance(rpc.getOutputType())))
            .build();
    if (!rpc.isServerStreaming()) {
      responses.accept(transport.call(method, identified));
      return;
    }
    // With no time to retry in, only an expired token leads to a second try.
    transport.retry(
        transport.attempts(Duration.ZERO),
        attempt -> {
          BlockingStream.fetch(attempt, method, CallOptions.DEFAULT, identified, responses);
          return true;
        });
  }
}

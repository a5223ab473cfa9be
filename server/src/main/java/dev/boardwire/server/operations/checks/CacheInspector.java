package dev.boardwire.server.operations.checks;

import dev.boardwire.server.access.rights.RightsCache;
import dev.boardwire.server.access.rights.StampedCache;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.NodeBroadcast;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.CacheServiceGrpc;
import dev.boardwire.v1.ClearCachesRequest;
import dev.boardwire.v1.ClearCachesResponse;
import dev.boardwire.v1.InspectCachesResponse;
import dev.boardwire.v1.NodeCaches;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;

/** Serves the operator's look at every node's caches. */
public final class CacheInspector implements RpcService, AutoCloseable {
  private static final String TOPIC = "caches";
  private static final String INSPECT = "inspect";
  private static final String CLEAR = "clear:";

  private final RightsCache cache;
  private final ReadExecutor reader;
  private final NodeBroadcast nodes;
  private final WorkerPool workers = new WorkerPool("questions to all nodes", 1, 16);

  public CacheInspector(
      RightsCache cache, ReadExecutor reader, NodeBroadcast nodes, Supplier<String> nodeName) {
    this.cache = cache;
    this.reader = reader;
    this.nodes = nodes;
    nodes.answer(TOPIC, question -> answer(question, nodeName.get()));
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.blocking(
        CacheServiceGrpc.getInspectCachesMethod(),
        workers,
        (caller, request) -> inspectCaches(caller));
    rpcs.blocking(CacheServiceGrpc.getClearCachesMethod(), workers, this::clearCaches);
  }

  private InspectCachesResponse inspectCaches(Caller caller) {
    reader.authorize(caller);
    NodeBroadcast.BroadcastResult<NodeCaches> result =
        nodes.ask(TOPIC, INSPECT, NodeCaches.parser());
    return InspectCachesResponse.newBuilder()
        .addAllNodes(nodesIn(result))
        .setSilentNodes(result.silent())
        .build();
  }

  private ClearCachesResponse clearCaches(Caller caller, ClearCachesRequest request) {
    reader.authorize(caller);
    List<String> groups = cache.groups().stream().map(StampedCache::group).toList();
    if (!request.getGroup().isEmpty() && !groups.contains(request.getGroup())) {
      throw Refusal.invalid("group", "must be one of " + String.join(", ", groups));
    }
    NodeBroadcast.BroadcastResult<NodeCaches> result =
        nodes.ask(TOPIC, CLEAR + request.getGroup(), NodeCaches.parser());
    return ClearCachesResponse.newBuilder()
        .addAllNodes(nodesIn(result))
        .setSilentNodes(result.silent())
        .build();
  }

  private NodeCaches answer(String question, String nodeName) {
    NodeCaches.Builder node = NodeCaches.newBuilder().setNode(nodeName);
    for (StampedCache<?> group : cache.groups()) {
      if (question.equals(CLEAR) || question.equals(CLEAR + group.group())) {
        group.clear();
      }
      node.addGroups(group.describe());
    }
    return node.build();
  }

  private static List<NodeCaches> nodesIn(NodeBroadcast.BroadcastResult<NodeCaches> result) {
    return result.answers().stream().sorted(Comparator.comparing(NodeCaches::getNode)).toList();
  }

  @Override
  public void close() {
    workers.close();
  }
}

package dev.boardwire.client;

import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.InboxServiceGrpc;
import dev.boardwire.v1.ListInboxItemsRequest;
import dev.boardwire.v1.ListInboxItemsResponse;
import dev.boardwire.v1.WatchInboxRequest;
import dev.boardwire.v1.WatchInboxResponse;
import io.grpc.MethodDescriptor;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;

/** Reads and follows the caller's own inbox. */
public final class InboxClient extends InboxCalls {
  InboxClient(Transport transport) {
    super(transport);
  }

  /**
   * Hands over what is in the inbox, on this thread, and then each item as it arrives. This is how
   * a program takes the questions that are put to it.
   */
  public Subscription watch(InboxListener listener) {
    ListInboxItemsResponse first = listItemsPage(ListInboxItemsRequest.getDefaultInstance());
    first.getItemsList().forEach(listener::onItem);
    // Later pages are of later revisions, so the stream can bring some of their items again.
    Map<String, Long> listed = new ConcurrentHashMap<>();
    if (!first.getNextPageToken().isEmpty()) {
      for (InboxItem item :
          listItems(
              ListInboxItemsRequest.newBuilder().setPageToken(first.getNextPageToken()).build())) {
        listed.put(item.getId(), item.getVersion());
        listener.onItem(item);
      }
    }
    return Subscription.start(
        transport,
        new InboxSource(first.getRevision(), listed, listener),
        first.getRevision(),
        transport.attempts(Transport.FOR_EVER));
  }

  private record InboxSource(long start, Map<String, Long> listed, InboxListener listener)
      implements Source<WatchInboxRequest, WatchInboxResponse> {
    @Override
    public MethodDescriptor<WatchInboxRequest, WatchInboxResponse> method() {
      return InboxServiceGrpc.getWatchInboxMethod();
    }

    @Override
    public WatchInboxRequest request(OptionalLong position) {
      return WatchInboxRequest.newBuilder().setAfterRevision(position.orElse(start)).build();
    }

    @Override
    public void deliver(WatchInboxResponse response, Subscription subscription) {
      for (String id : response.getRemovedItemIdsList()) {
        listed.remove(id);
        listener.onRemoved(id);
      }
      response.getItemsList().stream()
          .filter(item -> item.getVersion() > listed.getOrDefault(item.getId(), 0L))
          .forEach(listener::onItem);
      subscription.advanceTo(response.getRevision());
    }

    @Override
    public void onDisconnect(BoardwireException cause) {
      listener.onDisconnect(cause);
    }
  }
}

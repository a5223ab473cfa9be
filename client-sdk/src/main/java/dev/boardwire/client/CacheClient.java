package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.ClearCachesRequest;
import dev.boardwire.v1.ClearCachesResponse;
import dev.boardwire.v1.InspectCachesRequest;
import dev.boardwire.v1.InspectCachesResponse;

/** Inspects each node's caches of rights, for the operator. */
public final class CacheClient extends CacheCalls {
  CacheClient(Transport transport) {
    super(transport);
  }

  /** Returns the state of every node's caches. */
  public InspectCachesResponse inspect() {
    return inspect(InspectCachesRequest.getDefaultInstance());
  }

  /** Empties a group or, for the empty string, all. */
  @CanIgnoreReturnValue
  public ClearCachesResponse clear(String group) {
    return clear(ClearCachesRequest.newBuilder().setGroup(group).build());
  }
}

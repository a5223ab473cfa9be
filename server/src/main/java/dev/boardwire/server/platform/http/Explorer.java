package dev.boardwire.server.platform.http;

import com.linecorp.armeria.common.HttpHeaders;
import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.server.ServiceConfig;
import com.linecorp.armeria.server.ServiceRequestContext;
import com.linecorp.armeria.server.SimpleDecoratingHttpService;
import com.linecorp.armeria.server.docs.DocService;
import org.jspecify.annotations.Nullable;

/**
 * The page on which people read the contract and try its RPCs. Describing the contract takes
 * seconds, so that is put off until someone looks.
 */
final class Explorer extends SimpleDecoratingHttpService {
  private @Nullable ServiceConfig unused;

  Explorer() {
    super(
        DocService.builder()
            .exampleHeaders(HttpHeaders.of("authorization", "Bearer TOKEN"))
            .build());
  }

  @Override
  public synchronized void serviceAdded(ServiceConfig config) {
    unused = config;
  }

  private synchronized void describeOnce() throws Exception {
    if (unused != null) {
      super.serviceAdded(unused);
      unused = null;
    }
  }

  @Override
  public HttpResponse serve(ServiceRequestContext context, HttpRequest request) throws Exception {
    describeOnce();
    return unwrap().serve(context, request);
  }
}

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
final class ApiExplorer extends SimpleDecoratingHttpService {
  /**
   * People paste tokens here, so the page may talk to no other host. The library's asks one for a
   * font, and would stay blank for as long as a firewall kept it waiting.
   */
  private static final String POLICY =
      "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:;"
          + " frame-ancestors 'none'";

  private @Nullable ServiceConfig unused;

  ApiExplorer() {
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
    context.addAdditionalResponseHeader("content-security-policy", POLICY);
    return unwrap().serve(context, request);
  }
}

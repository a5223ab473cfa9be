package dev.boardwire.server.platform.http;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.HttpStatus;

/** A route's answer, whose status is known before its body has been sent. */
public record HttpReply(HttpStatus status, HttpResponse response) {
  public static HttpReply of(AggregatedHttpResponse whole) {
    return new HttpReply(whole.status(), whole.toHttpResponse());
  }
}

package dev.boardwire.server.platform.http;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpData;
import com.linecorp.armeria.common.MediaType;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.common.ResponseHeadersBuilder;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Answers in JSON. */
public final class JsonReplies {
  private JsonReplies() {}

  static AggregatedHttpResponse success(JsonNode data) {
    return of(200, Json.object().put("success", true).set("data", data));
  }

  public static AggregatedHttpResponse failure(Refusal refusal) {
    return failure(
        ErrorMapper.httpStatusOf(refusal.reason()), String.valueOf(refusal.getMessage()));
  }

  static AggregatedHttpResponse failure(int status, String error) {
    return of(status, failure(error));
  }

  public static ObjectNode failure(String error) {
    return Json.object().put("success", false).put("error", error);
  }

  public static AggregatedHttpResponse of(int status, JsonNode body) {
    ResponseHeadersBuilder headers =
        ResponseHeaders.builder(status).contentType(MediaType.JSON_UTF_8);
    if (status == 401) {
      headers.set("www-authenticate", "Bearer");
    }
    return AggregatedHttpResponse.of(headers.build(), HttpData.ofUtf8(Json.write(body)));
  }
}

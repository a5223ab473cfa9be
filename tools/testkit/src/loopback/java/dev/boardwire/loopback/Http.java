package dev.boardwire.loopback;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Calls the HTTP port as a plain client would. Headers are given as names and values in turn. */
public final class Http {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  public record Reply(int status, HttpHeaders headers, String body) {
    public JsonNode data() {
      assertThat(status).as(body).isEqualTo(200);
      assertThat(parse(body).path("success").booleanValue()).isTrue();
      return parse(body).path("data");
    }

    /** Returns the error of a reply that must be a failure with this status. */
    public String error(int expectedStatus) {
      assertThat(status).as(body).isEqualTo(expectedStatus);
      assertThat(parse(body).path("success").booleanValue()).isFalse();
      return parse(body).path("error").stringValue();
    }
  }

  private Http() {}

  public static JsonNode parse(String json) {
    return JsonMapper.shared().readTree(json);
  }

  /** Fills in a pattern of JSON in which quotes are single, to spare the backslashes. */
  @SuppressWarnings("AnnotateFormatMethod")
  public static String json(String pattern, Object... values) {
    return pattern.replace('\'', '"').formatted(values);
  }

  public static Reply get(String url) {
    return send("GET", url, "");
  }

  @CanIgnoreReturnValue
  public static Reply post(String url, String body, String... headers) {
    return send("POST", url, body, headers);
  }

  /** Posts a form, whose fields are given as names and values in turn. */
  @CanIgnoreReturnValue
  public static Reply submit(String url, String... fields) {
    return post(url, form(fields), "content-type", "application/x-www-form-urlencoded");
  }

  public static String form(String... fields) {
    return IntStream.range(0, fields.length / 2)
        .mapToObj(pair -> fields[2 * pair] + "=" + URLEncoder.encode(fields[2 * pair + 1], UTF_8))
        .collect(joining("&"));
  }

  @CanIgnoreReturnValue
  public static Reply send(String method, String url, String body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url))
            .method(method, HttpRequest.BodyPublishers.ofString(body));
    if (headers.length > 0) {
      request.headers(headers);
    }
    HttpResponse<String> response =
        CLIENT.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString()).join();
    return new Reply(response.statusCode(), response.headers(), response.body());
  }
}

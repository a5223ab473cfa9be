package dev.boardwire.server.asking.channels.slack;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.server.platform.http.StandardWebhooks;
import java.time.Instant;
import org.junit.jupiter.api.Test;

/** The vectors that Slack and Standard Webhooks publish. */
class SignaturesTest {
  private static final String SLACK_BODY =
      "token=xyzz0WbapA4vBCDEFasx0q6G&team_id=T1DC2JH3J&team_domain=testteamnow&channel_id=G8PSS9T3V&channel_name=foobar&user_id=U2CERLKJA&user_name=roadrunner&command=%2Fwebhook-collect&text=&response_url=https%3A%2F%2Fhooks.slack.com%2Fcommands%2FT1DC2JH3J%2F397700885554%2F96rGlfmibIGlgcZRskXaIFfN&trigger_id=398738663015.47445629121.803a0bc887a14d10d2c447fce8b6703c";

  private static boolean slackAccepts(long skewSeconds, String body) {
    return SlackConnector.isSigned(
        "8f742231b10e8888abcd99yyyzzz85a5",
        Instant.ofEpochSecond(1531420618 + skewSeconds),
        "1531420618",
        "v0=a2114d57b48eac39b9ad189dd8316235a7b4a8d21a10bd27519666489c69b503",
        body.getBytes(UTF_8));
  }

  @Test
  void slacksVectorPassesUnchangedAndWithinFiveMinutes() {
    assertThat(slackAccepts(0, SLACK_BODY)).isTrue();
    assertThat(slackAccepts(300, SLACK_BODY)).isTrue();
    assertThat(slackAccepts(301, SLACK_BODY)).isFalse();
    assertThat(slackAccepts(-301, SLACK_BODY)).isFalse();
    assertThat(slackAccepts(0, SLACK_BODY + "&")).isFalse();
  }

  @Test
  void standardWebhooksVectorIsWhatWeSend() {
    assertThat(
            StandardWebhooks.signatureHeaders(
                "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw",
                "msg_p5jXN8AQM9LWM0D4loKWxJek",
                Instant.ofEpochSecond(1614265330),
                "{\"test\": 2432232314}"))
        .containsEntry("webhook-signature", "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=")
        .containsEntry("webhook-timestamp", "1614265330");
  }
}

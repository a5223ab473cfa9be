package dev.boardwire.acceptance.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.boardwire.client.JsonText;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** Holds the SDK's own JSON to a library's. */
class JsonTextTest {
  private static final JsonMapper MODEL =
      JsonMapper.builder()
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .build();
  private static final List<String> PIECES =
      List.of(
          "{", "}", "[", "]", ",", ":", "\"a\"", "\"b\":", "\"", "\\", "\\u00e9", "\\ud83d",
          "\\u12", "\\n", "\n", " ", "0", "12", "-", ".5", "true", "null", "é😀", "/", "[1,",
          "{\"a\":");

  @Test
  void randomTextIsReadOrRefusedAsTheLibraryDoesAndWrittenBackTheSame() {
    Random random = new Random(5);
    int valid = 0;
    for (int round = 0; round < 50_000; round++) {
      String text =
          random
              .ints(1 + random.nextInt(5), 0, PIECES.size())
              .mapToObj(PIECES::get)
              .collect(Collectors.joining());
      if (catchThrowable(() -> MODEL.readValue(text, Object.class)) == null) {
        valid++;
        assertThat(MODEL.readTree(JsonText.write(JsonText.parse(text))))
            .as(text)
            .isEqualTo(MODEL.readTree(text));
      } else {
        assertThatThrownBy(() -> JsonText.parse(text), "%s", text)
            .hasMessageContaining("stops being JSON at line");
      }
    }
    assertThat(valid).isGreaterThan(1000);
  }
}

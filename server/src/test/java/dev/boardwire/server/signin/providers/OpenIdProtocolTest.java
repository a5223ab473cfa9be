package dev.boardwire.server.signin.providers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.server.platform.Json;
import dev.boardwire.v1.IdentityProvider;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class OpenIdProtocolTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      https://id.example.com      | ana@corp.example | "email_verified": "true"                     | true
      https://id.example.com      | ana@corp.example | "email_verified": "false"                    | false
      https://id.example.com      | ana@corp.example | "email_verified": {}                         | false
      https://id.example.com      | ana@corp.example | "xms_edov": true                             | true
      https://id.example.com      | ana@corp.example | "xms_edov": "1"                              | true
      https://id.example.com      | ana@corp.example | "xms_edov": "0"                              | false
      https://accounts.google.com | ana@corp.example | "email_verified": true                       | false
      https://accounts.google.com | ana@corp.example | "email_verified": true, "hd": "corp.example" | true
      https://accounts.google.com | ana@gmail.com    | "email_verified": true                       | true
      """)
  void addressCountsOnlyIfTheProviderCanKnowWhoseItIs(
      String issuer, String email, String claims, boolean counts) {
    JsonNode all =
        Json.read("claims", "{\"sub\": \"1\", \"email\": \"%s\", %s}".formatted(email, claims));

    assertThat(
            OpenIdProtocol.personIn(IdentityProvider.newBuilder().setIssuer(issuer).build(), all)
                .emails())
        .isEqualTo(counts ? List.of(email) : List.of());
  }

  @Test
  void onlyGoogleMayNameItselfWithoutAScheme() {
    assertThat(OpenIdProtocol.isIssuer("https://accounts.google.com", "accounts.google.com"))
        .isTrue();
    assertThat(OpenIdProtocol.isIssuer("https://id.example.com", "id.example.com")).isFalse();
    assertThat(OpenIdProtocol.isIssuer("https://id.example.com", "accounts.google.com")).isFalse();
  }
}

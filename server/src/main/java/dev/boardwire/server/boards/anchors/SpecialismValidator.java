package dev.boardwire.server.boards.anchors;

import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.UrlValidator;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.Specialism;
import java.util.Locale;
import java.util.TreeSet;

/** Checks a card's typed body, and what is pinned to it. */
public final class SpecialismValidator {
  private SpecialismValidator() {}

  /** What each body's own fields allow is in the contract. */
  public static void check(Specialism body) {
    UrlValidator.requireWeb("card.specialism.url", body.getUrl());
    Json.check("card.specialism.client_json", body.getClientJson());
  }

  static boolean fits(Specialism body, Place place) {
    try {
      checkFits("", body, place);
      return true;
    } catch (Refusal misfit) {
      return false;
    }
  }

  static String wordFor(Specialism body) {
    return body.getMediumCase().name().toLowerCase(Locale.ROOT);
  }

  static void checkFits(String path, Specialism body, Place place) {
    SpecialismRules medium = SpecialismRules.of(body);
    for (FieldDescriptor part : place.getAllFields().keySet()) {
      if (!medium.takes().contains(part.getName())) {
        throw Refusal.invalid(
            path + "." + part.getName(),
            "does not fit this card's %s, which takes %s"
                .formatted(wordFor(body), String.join(" and ", new TreeSet<>(medium.takes()))));
      }
    }
    medium.checkWithin(path, place);
  }
}

package dev.boardwire.server;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.boardwire.server.platform.database.Database;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** Holds the order of the server's packages that docs/architecture.md describes. */
class LayersTest {
  private static final String ROOT = "dev.boardwire.server.";

  /**
   * Highest first. A feature may use those on later lines, and none on its own or an earlier one.
   */
  private static final List<List<String>> LAYERS =
      List.of(
          List.of("app"),
          List.of("operations"),
          List.of("backup", "erasure", "packs"),
          List.of(
              "authorizations",
              "exports",
              "gates",
              "gateway",
              "insights",
              "recordboards",
              "reminders",
              "replies",
              "transfer"),
          List.of(
              "annotations", "grids", "history", "identity", "messages", "planning", "sessions"),
          List.of("boards", "channels", "tables"),
          List.of("fields", "files", "organisation", "preferences"),
          List.of("access", "feed"),
          List.of("changes"),
          List.of("platform"));

  private static final JavaClasses SERVER =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.boardwire.server");

  @Test
  void everyFeatureHasALayer() {
    assertThat(SERVER.stream().map(LayersTest::featureOf).distinct())
        .containsExactlyInAnyOrderElementsOf(LAYERS.stream().flatMap(List::stream).toList());
  }

  @Test
  void dependenciesPointDown() {
    List<String> notBelow = new ArrayList<>();
    for (List<String> layer : LAYERS) {
      notBelow.addAll(layer);
      for (String feature : layer) {
        String[] forbidden =
            notBelow.stream()
                .filter(other -> !other.equals(feature))
                .map(other -> ROOT + other + "..")
                .toArray(String[]::new);
        noClasses()
            .that()
            .resideInAPackage(ROOT + feature + "..")
            .should()
            .dependOnClassesThat()
            .resideInAnyPackage(forbidden)
            .check(SERVER);
      }
    }
  }

  @Test
  void featuresOpenNoWriteTransactionOfTheirOwn() {
    noClasses()
        .that()
        .resideOutsideOfPackages(ROOT + "changes..", ROOT + "platform..")
        // Messages have a log of their own, and this is its one door.
        .and()
        .doNotHaveSimpleName("Appender")
        .should()
        .callMethod(Database.class, "write", Function.class)
        .check(SERVER);
  }

  @Test
  void onlyTheEntryPointAsksTheSystemForTheTime() {
    noClasses()
        .that()
        .doNotHaveSimpleName("Main")
        .should()
        .callMethod(Instant.class, "now")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Clock.class, "systemUTC")
        .check(SERVER);
  }

  private static String featureOf(JavaClass type) {
    return type.getPackageName().substring(ROOT.length()).replaceFirst("\\..*", "");
  }
}

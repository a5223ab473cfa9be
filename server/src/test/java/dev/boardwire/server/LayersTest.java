package dev.boardwire.server;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.v1.Card;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the order of the server's areas that docs/architecture.md describes. */
class LayersTest {
  private static final String ROOT = "dev.boardwire.server.";

  /** Highest first. An area may use only those after it. */
  private static final List<String> AREAS =
      List.of(
          "app",
          "operations",
          "workflows",
          "transfer",
          "grids",
          "messaging",
          "signin",
          "asking",
          "boards",
          "tables",
          "content",
          "access",
          "engine",
          "platform");

  /** What jOOQ generates, whose packages refer to each other. */
  private static final DescribedPredicate<JavaClass> GENERATED =
      JavaClass.Predicates.resideInAnyPackage("..platform.schema..");

  private static final JavaClasses SERVER =
      new ClassFileImporter()
          .importUrl(Node.class.getProtectionDomain().getCodeSource().getLocation())
          .that(JavaClass.Predicates.resideInAPackage(ROOT + "*.."));

  @Test
  void everyClassIsInAnArea() {
    assertThat(SERVER.stream().map(LayersTest::areaOf).distinct())
        .containsExactlyInAnyOrderElementsOf(AREAS);
  }

  @Test
  void dependenciesPointDown() {
    for (int index = 1; index < AREAS.size(); index++) {
      String[] above =
          AREAS.subList(0, index).stream().map(area -> ROOT + area + "..").toArray(String[]::new);
      noClasses()
          .that()
          .resideInAPackage(ROOT + AREAS.get(index) + "..")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(above)
          .check(SERVER);
    }
  }

  @Test
  void noPackageIsInACycle() {
    slices()
        .matching(ROOT + "(**)")
        .should()
        .beFreeOfCycles()
        .ignoreDependency(GENERATED, GENERATED)
        .check(SERVER);
  }

  @Test
  void everyPackageSaysWhatBelongsInIt() {
    assertThat(
            written()
                .map(
                    type ->
                        Path.of(
                            "src/main/java",
                            type.getPackageName().replace('.', '/'),
                            "package-info.java"))
                .distinct())
        .allMatch(Files::exists);
  }

  @Test
  void noTwoTypesShareANameAndNoneSharesOneWithTheContract() {
    List<String> names =
        written()
            .filter(
                type ->
                    !type.isAnonymousClass()
                        && !type.getModifiers().contains(JavaModifier.SYNTHETIC))
            .map(JavaClass::getSimpleName)
            .filter(name -> !name.equals("package-info"))
            .toList();
    assertThat(names).doesNotHaveDuplicates();
    assertThat(names.stream().filter(name -> Card.class.getResource(name + ".class") != null))
        .isEmpty();
  }

  private static Stream<JavaClass> written() {
    return SERVER.stream().filter(GENERATED.negate());
  }

  @Test
  void areasOpenNoWriteTransactionOfTheirOwn() {
    noClasses()
        .that()
        .resideOutsideOfPackages(ROOT + "engine..", ROOT + "platform..")
        // Messages have a log of their own, which only this class writes.
        .and()
        .doNotHaveSimpleName("MessageAppender")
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

  private static String areaOf(JavaClass type) {
    return type.getPackageName().substring(ROOT.length()).replaceFirst("\\..*", "");
  }
}

package dev.boardwire.dist;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaCall;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.properties.HasName;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.lang.syntax.ArchRuleDefinition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the boundaries between modules, and keeps every package out of cycles. */
class ModulesTest {
  private static final Path CHECKOUT = Path.of(System.getProperty("boardwire.checkout"));

  private static final JavaClasses ALL =
      new ClassFileImporter()
          .importPaths(
              Stream.of(
                      "server",
                      "client-sdk",
                      "tools/mcp",
                      "tools/admin",
                      "tools/testkit",
                      "tools/examples",
                      "tools/bench")
                  .map(module -> CHECKOUT.resolve(module + "/target/classes"))
                  .toList());

  @Test
  void noPackageIsInACycle() {
    // What jOOQ generates is one unit, whose packages refer to each other.
    var generated = JavaClass.Predicates.resideInAPackage("..platform.schema..");
    slices()
        .matching("dev.boardwire.(**)")
        .should()
        .beFreeOfCycles()
        .ignoreDependency(generated, generated)
        .check(ALL);
  }

  @Test
  void sdkUsesOnlyGrpcAndProtobuf() {
    classes()
        .that()
        .resideInAPackage("dev.boardwire.client")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(
            "java..",
            "javax.net.ssl",
            "dev.boardwire.client",
            "dev.boardwire.v1",
            "io.grpc..",
            "com.google.protobuf..",
            "com.google.rpc",
            "org.jspecify..",
            "com.google.errorprone..",
            "")
        .check(ALL);
  }

  @Test
  void adminToolShipsWithoutTheServerOrADatabaseDriver() throws IOException {
    try (Stream<Path> libraries =
        Files.list(CHECKOUT.resolve("tools/dist/target/boardwire/lib/admin"))) {
      assertThat(libraries.map(jar -> jar.getFileName().toString()))
          .anyMatch(name -> name.contains("client-sdk"))
          .noneMatch(name -> name.matches(".*(server|postgres|jooq).*"));
    }
  }

  @Test
  void protoJarCarriesTheContract() {
    assertThat(dev.boardwire.v1.Card.class.getResource("/boardwire/v1/card.proto")).isNotNull();
  }

  /** A worker waits so too, but only on a thread of its own. */
  @Test
  void sdkWaitsInNoMonitorWhichWouldPinAVirtualThread() {
    ArchRuleDefinition.noClasses()
        .that()
        .resideInAPackage("dev.boardwire.client")
        .and()
        .doNotHaveSimpleName("Worker")
        .should()
        .callMethodWhere(
            JavaCall.Predicates.target(HasName.Predicates.nameMatching("wait|timedWait")))
        .check(ALL);
  }

  @Test
  void agentsToolsUseOnlyTheSdk() {
    classes()
        .that()
        .resideInAPackage("dev.boardwire.mcp")
        .should()
        .onlyDependOnClassesThat()
        .resideOutsideOfPackages("dev.boardwire.server..", "dev.boardwire.admin..")
        .check(ALL);
  }
}

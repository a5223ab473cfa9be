import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.jooq.codegen.GenerationTool;
import org.jooq.meta.jaxb.Configuration;
import org.jooq.meta.jaxb.Database;
import org.jooq.meta.jaxb.ForcedType;
import org.jooq.meta.jaxb.Generate;
import org.jooq.meta.jaxb.GeneratedAnnotationType;
import org.jooq.meta.jaxb.Generator;
import org.jooq.meta.jaxb.Target;

/** Run by the build: migrates a throw-away database, and generates jOOQ's classes from it. */
public final class GenerateSchema {
  public static void main(String[] arguments) throws Exception {
    Path migrations = Path.of(arguments[0]);
    Path output = Path.of(arguments[1]);
    Path stamp = output.resolveSibling("jooq.stamp");
    String inputs = contentOf(migrations) + contentOf(Path.of("src", "build"));
    if (Files.isDirectory(output)
        && Files.exists(stamp)
        && Files.readString(stamp).equals(inputs)) {
      return;
    }
    System.setProperty("org.jooq.no-logo", "true");
    System.setProperty("org.jooq.no-tips", "true");
    ((ch.qos.logback.classic.Logger) org.slf4j.LoggerFactory.getLogger("ROOT"))
        .setLevel(ch.qos.logback.classic.Level.ERROR);
    // The default folder is shared by all users of the machine.
    System.setProperty(
        "ot.epg.working-dir", output.resolve("../../postgres").normalize().toString());
    try (EmbeddedPostgres postgres =
            EmbeddedPostgres.builder().setServerConfig("unix_socket_directories", "").start();
        Connection connection = postgres.getPostgresDatabase().getConnection()) {
      Flyway.configure()
          .dataSource(postgres.getPostgresDatabase())
          .locations("filesystem:" + migrations)
          .load()
          .migrate();
      GenerationTool tool = new GenerationTool();
      tool.setConnection(connection);
      tool.run(new Configuration().withGenerator(generator(output)));
    }
    Files.writeString(stamp, inputs);
  }

  private static Generator generator(Path output) {

    ForcedType ids =
        new ForcedType()
            .withIncludeExpression(".*\\.(id|\\w+_id)")
            .withIncludeTypes("uuid")
            .withUserType("java.lang.String")
            .withBinding("dev.boardwire.server.platform.IdBinding");
    ForcedType instants =
        new ForcedType().withName("INSTANT").withIncludeTypes("timestamp\\ with\\ time\\ zone");
    return new Generator()
        .withDatabase(
            new Database()
                .withInputSchema("public")
                .withOutputSchemaToDefault(true)
                .withExcludes("flyway_schema_history|free_cards")
                .withIncludeRoutines(false)
                .withIncludeUDTs(false)
                .withForcedTypes(ids, instants))
        .withGenerate(
            new Generate()
                .withRecords(false)
                .withIndexes(false)
                .withImplicitJoinPathsToOne(false)
                .withImplicitJoinPathsToMany(false)
                .withGeneratedAnnotation(true)
                .withGeneratedAnnotationType(
                    GeneratedAnnotationType.JAVAX_ANNOTATION_PROCESSING_GENERATED)
                .withGeneratedAnnotationDate(false))
        .withTarget(
            new Target()
                .withPackageName("dev.boardwire.server.platform.schema")
                .withDirectory(output.toString()));
  }

  private static String contentOf(Path folder) throws IOException {
    StringBuilder content = new StringBuilder();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.sorted().toList()) {
        content.append(file.getFileName()).append(Files.readString(file));
      }
    }
    return content.toString();
  }
}

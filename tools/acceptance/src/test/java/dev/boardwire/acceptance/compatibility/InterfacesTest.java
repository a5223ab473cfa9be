package dev.boardwire.acceptance.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import javassist.ClassPool;
import javassist.CtClass;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A program that was written against the baseline must still compile, link and be understood. */
class InterfacesTest {
  @TempDir Path folder;

  private static String breaksIn(Path contract) throws Exception {
    return Baseline.buf("breaking", contract.toString(), "--against", Baseline.CONTRACT.toString());
  }

  private static List<String> breaksIn(String module, Path jar) {
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options
        .getClassPathEntries()
        .addAll(List.of(System.getProperty("java.class.path").split(File.pathSeparator)));
    List<JApiClass> types =
        new JarArchiveComparator(options)
            .compare(
                new JApiCmpArchive(Baseline.storedJar(module).toFile(), "baseline"),
                new JApiCmpArchive(jar.toFile(), "current"));
    // It counts these too, though no program could call them.
    types.forEach(
        type ->
            type.getConstructors()
                .removeIf(
                    constructor ->
                        constructor
                            .getAccessModifier()
                            .getOldModifier()
                            .equals(Optional.of(AccessModifier.PACKAGE_PROTECTED))));
    return types.stream()
        .filter(type -> !type.isBinaryCompatible() || !type.isSourceCompatible())
        .map(
            type ->
                type.getFullyQualifiedName()
                    + type.getMethods().stream()
                        .filter(method -> !method.isBinaryCompatible())
                        .map(method -> method.getName())
                        .toList())
        .toList();
  }

  @Test
  void contractHasNoBreakAndTheCheckNoticesOne() throws Exception {
    Path contract = folder.resolve("contract.binpb");
    Baseline.writeContract(contract);
    assertThat(breaksIn(contract)).isEmpty();

    FileDescriptorSet.Builder planted =
        FileDescriptorSet.parseFrom(Files.readAllBytes(contract)).toBuilder();
    planted.getFileBuilderList().stream()
        .flatMap(file -> file.getMessageTypeBuilderList().stream())
        .filter(message -> message.getName().equals("MoveCardRequest"))
        .forEach(message -> message.removeField(1));
    Files.write(contract, planted.build().toByteArray());
    assertThat(breaksIn(contract)).contains("card_id", "was deleted");
  }

  @Test
  void librariesHaveNoBreak() throws IOException {
    for (String module : Baseline.LIBRARIES) {
      assertThat(breaksIn(module, Baseline.currentJar(module))).as(module).isEmpty();
    }
  }

  /** A generated method is missed by the client that inherits it. */
  @ParameterizedTest
  @CsvSource({
    "Question, choices, Question[choices]",
    "CardCalls, moveAsync, CardCalls[moveAsync] CardClient[]"
  })
  void checkNoticesAMethodThatIsGone(String type, String method, String reported) throws Exception {
    Path jar = Files.copy(Baseline.currentJar("client-sdk"), folder.resolve("planted.jar"));
    CtClass planted = new ClassPool(true).get("dev.boardwire.client." + type);
    planted.removeMethod(planted.getDeclaredMethod(method));
    try (FileSystem content = FileSystems.newFileSystem(jar)) {
      Files.write(content.getPath("dev/boardwire/client/" + type + ".class"), planted.toBytecode());
    }

    assertThat(String.join(" ", breaksIn("client-sdk", jar)).replace("dev.boardwire.client.", ""))
        .isEqualTo(reported);
  }
}

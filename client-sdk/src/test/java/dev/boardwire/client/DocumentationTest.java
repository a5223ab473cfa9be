package dev.boardwire.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ModifiersTree;
import com.sun.source.util.DocTrees;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePathScanner;
import dev.boardwire.v1.Card;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.lang.model.element.Modifier;
import javax.tools.JavaCompiler;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;

/** Holds what tools see of the SDK: its Javadoc, and its methods through reflection. */
class DocumentationTest {
  @Test
  void everyPublicTypeAndMethodHasJavadoc() throws IOException {
    JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    List<String> bare = new ArrayList<>();
    List<String> documented = new ArrayList<>();
    try (var files = compiler.getStandardFileManager(null, null, UTF_8);
        Stream<Path> sources = Files.list(Path.of("src/main/java/dev/boardwire/client"))) {
      var task =
          (JavacTask)
              compiler.getTask(
                  null,
                  files,
                  null,
                  null,
                  null,
                  files.getJavaFileObjectsFromPaths(sources.toList()));
      DocTrees trees = DocTrees.instance(task);
      for (CompilationUnitTree unit : task.parse()) {
        new TreePathScanner<Void, String>() {
          @Override
          public Void visitClass(ClassTree type, String owner) {
            return note(type.getModifiers(), type.getSimpleName().toString())
                ? super.visitClass(type, type.getSimpleName().toString())
                : null;
          }

          @Override
          public Void visitMethod(MethodTree method, String owner) {
            note(method.getModifiers(), owner + "." + method.getName());
            return null;
          }

          @CanIgnoreReturnValue
          private boolean note(ModifiersTree modifiers, String name) {
            boolean isPublic = modifiers.getFlags().contains(Modifier.PUBLIC);
            if (isPublic && !modifiers.toString().contains("@Override")) {
              (trees.getDocComment(getCurrentPath()) == null ? bare : documented).add(name);
            }
            return isPublic;
          }
        }.scan(unit, "");
      }
    }

    assertThat(documented).contains("Boardwire.connect");
    assertThat(bare).isEmpty();
  }

  @Test
  void generatedMethodsCanBeCalledByReflectionFromOutside() throws ReflectiveOperationException {
    Method get = CardClient.class.getMethod("get", String.class);

    assertThat(MethodHandles.publicLookup().unreflect(get).type().returnType())
        .isEqualTo(Card.class);
  }
}

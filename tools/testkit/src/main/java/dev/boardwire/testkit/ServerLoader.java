package dev.boardwire.testkit;

import dev.boardwire.testkit.runtime.ServerRuntime;
import java.io.IOException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/**
 * Loads the server from the jars within the test kit's own, so that none of its libraries meets
 * those of the program under test.
 */
final class ServerLoader {
  private static final String JARS = "boardwire-server/";
  private static final String ENTRY = "dev.boardwire.testkit.runtime.InProcessServer";

  private static @Nullable ServerRuntime runtime;

  private ServerLoader() {}

  static synchronized ServerRuntime runtime() {
    if (runtime == null) {
      boolean isIsolated = !Boolean.getBoolean("boardwire.testkit.classpath");
      try {
        runtime =
            Class.forName(
                    ENTRY, true, isIsolated ? isolated() : ServerLoader.class.getClassLoader())
                .asSubclass(ServerRuntime.class)
                .getConstructor(boolean.class)
                .newInstance(isIsolated);
      } catch (IOException | URISyntaxException | ReflectiveOperationException failure) {
        throw new IllegalStateException("The test kit cannot load the server", failure);
      }
    }
    return runtime;
  }

  private static ClassLoader isolated() throws IOException, URISyntaxException {
    URL own = ServerLoader.class.getProtectionDomain().getCodeSource().getLocation();
    List<URL> jars = new ArrayList<>(List.of(own));
    Path folder = Folders.create();
    // Files are deleted in the opposite order, and after the hooks that may still load classes.
    folder.toFile().deleteOnExit();
    try (ZipFile kit = new ZipFile(Path.of(own.toURI()).toFile())) {
      for (ZipEntry entry :
          kit.stream()
              .filter(each -> each.getName().startsWith(JARS) && !each.isDirectory())
              .toList()) {
        Path jar = folder.resolve(jars.size() + ".jar");
        Files.copy(kit.getInputStream(entry), jar);
        jar.toFile().deleteOnExit();
        jars.add(jar.toUri().toURL());
      }
    }
    ClassLoader shared =
        new ClassLoader(ClassLoader.getPlatformClassLoader()) {
          @Override
          protected Class<?> findClass(String name) throws ClassNotFoundException {
            if (!name.startsWith(ServerRuntime.class.getName())) {
              throw new ClassNotFoundException(name);
            }
            return ServerRuntime.class.getClassLoader().loadClass(name);
          }
        };
    return new URLClassLoader("boardwire-server", jars.toArray(URL[]::new), shared);
  }
}

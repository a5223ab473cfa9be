package dev.boardwire.server.app.settings;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads settings from flags, variables and a file. The first value of each stands. */
final class SettingsParser {
  private final List<Setting<?>> known;
  private final Map<Setting<?>, Object> values = new HashMap<>();
  private final Set<Setting<?>> given = new HashSet<>();
  private final List<String> problems = new ArrayList<>();

  SettingsParser(List<Setting<?>> known) {
    this.known = known;
  }

  void readFlags(Deque<String> flags) {
    while (!flags.isEmpty()) {
      List<String> parts = Splitter.on('=').limit(2).splitToList(flags.remove());
      String flag = parts.get(0);
      Setting<?> setting = flag.startsWith("--") ? named(flag.substring(2)) : null;
      if (setting == null) {
        // What follows an unknown flag may be its value, and that may be a secret.
        problems.add(
            (flag.startsWith("-") ? flag + " is not an option" : "A value has no option before it")
                + ". See: boardwire serve --help");
        return;
      } else if (setting.isSwitch() && parts.size() == 2) {
        problems.add(flag + " takes no value");
      } else if (setting.isSwitch() || parts.size() == 2) {
        take(setting, parts.get(parts.size() - 1), flag);
      } else if (flags.isEmpty()) {
        problems.add(flag + " needs a value");
      } else {
        take(setting, flags.remove(), flag);
      }
    }
  }

  void readVariables(Map<String, String> environment) {
    for (Setting<?> setting : known) {
      String text = environment.getOrDefault(setting.variable(), "");
      // A switch acts once, so it must not linger in an environment or a file.
      if (!text.isBlank() && !setting.isSwitch()) {
        take(setting, text, setting.variable());
      }
    }
  }

  /** The file cannot hold the setting that names it. */
  void readFile(Path file, Setting<Path> itsOwn) {
    List<String> lines;
    try {
      lines = Files.readAllLines(file);
    } catch (IOException exception) {
      problems.add(file + " cannot be read as a UTF-8 text file");
      return;
    }
    for (int index = 0; index < lines.size(); index++) {
      String line = lines.get(index).replace("\uFEFF", "").strip();
      if (line.isEmpty() || line.startsWith("#")) {
        continue;
      }
      List<String> parts = Splitter.on('=').limit(2).trimResults().splitToList(line);
      Setting<?> setting = named(parts.get(0));
      String where = file + ", line " + (index + 1);
      if (parts.size() < 2 || setting == null || setting.isSwitch() || setting.equals(itsOwn)) {
        problems.add(where + " is not name=value for a setting that a file can hold");
      } else {
        take(setting, parts.get(1).replaceFirst("^\"(.*)\"$", "$1"), where + ": " + setting.name());
      }
    }
  }

  private @Nullable Setting<?> named(String name) {
    return known.stream().filter(setting -> setting.name().equals(name)).findAny().orElse(null);
  }

  private void take(Setting<?> setting, String text, String source) {
    given.add(setting);
    try {
      values.putIfAbsent(setting, setting.parser().apply(text.strip()));
    } catch (IllegalArgumentException exception) {
      problems.add(source + " " + exception.getMessage());
    }
  }

  @SuppressWarnings("unchecked") // Each value was made by its own setting's parser.
  <T> Optional<T> get(Setting<T> setting) {
    return Optional.ofNullable((T) values.get(setting));
  }

  /** Tells whether it was given at all, even with a wrong value. */
  boolean has(Setting<?> setting) {
    return given.contains(setting);
  }

  List<String> problems() {
    return List.copyOf(problems);
  }
}

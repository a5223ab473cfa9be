package dev.boardwire.admin.commands.access;

import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.FieldAssignments;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.GetPreferencesRequest;
import dev.boardwire.v1.GetPreferencesResponse;
import dev.boardwire.v1.PreferenceSet;
import dev.boardwire.v1.Preferences;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for preferences. */
@Command(
    description = "Show and choose how clients look, your time zone and your channel.",
    footer = {
      "",
      "Examples:",
      "  boardwire preferences set scheme=dark accent.hue=160 time_zone=Europe/Berlin",
      "  boardwire preferences defaults accent.preset=teal --lock accent"
    })
public final class PreferenceCommands extends BaseCommand {
  public PreferenceCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "show", description = "Show your preferences, and where each comes from.")
  void show() {
    GetPreferencesResponse found =
        wire().preferences().get(GetPreferencesRequest.getDefaultInstance());
    if (output.isJson()) {
      output.json(JsonOutput.of(found));
      return;
    }
    Map<String, String> own = FieldAssignments.of(found.getOwn());
    FieldAssignments.of(found.getPreferences())
        .forEach(
            (path, value) -> {
              String source =
                  found.getDefaults().getLockedList().contains(path.replaceFirst("\\..*", ""))
                      ? " (locked)"
                      : value.equals(own.get(path)) ? "" : " (default)";
              output.line(TerminalText.pad(path, 16) + " " + value + source);
            });
    found
        .getRecentBoardIdsList()
        .forEach(
            id ->
                output.line(
                    TerminalText.pad("recent board", 16)
                        + " "
                        + wire().boards().get(id).getName()));
  }

  @Command(
      name = "set",
      description = "Make choices of your own. An empty value goes back to the default.")
  void set(
      @Parameters(
              paramLabel = "NAME=VALUE",
              arity = "1..*",
              description =
                  "Of scheme, neutral, accent, zoom, density, lane_width, layout, time_zone and channel_id.")
          Map<String, String> values) {
    Preferences.Builder own = Preferences.newBuilder();
    String[] fields =
        values.entrySet().stream()
            .map(value -> FieldAssignments.set(own, value.getKey(), value.getValue()))
            .distinct()
            .toArray(String[]::new);
    output.result(wire().preferences().update(own.build(), fields), "Saved your preferences");
  }

  @Command(name = "defaults", description = "Change the workspace's defaults.")
  void defaults(
      @Parameters(
              paramLabel = "NAME=VALUE",
              arity = "0..*",
              description =
                  "As for set, and logos, chart_colors and the addresses of pictures, such as favicon_url.")
          @Nullable Map<String, String> values,
      @Option(
              names = "--lock",
              paramLabel = "NAME",
              description = "All that are locked: repeat it for each, or give it empty for none.")
          @Nullable List<String> locked,
      @Option(
              names = "--neutral-preset",
              paramLabel = "NAME",
              description = "Likewise the allowed presets for neutral.")
          @Nullable List<String> neutrals,
      @Option(
              names = "--accent-preset",
              paramLabel = "NAME",
              description = "Likewise those for accent.")
          @Nullable List<String> accents) {
    PreferenceSet.Builder defaults = PreferenceSet.newBuilder();
    UpdateMaskBuilder edit =
        new UpdateMaskBuilder()
            .setList("locked", locked, defaults::addAllLocked)
            .setList("neutral_presets", neutrals, defaults::addAllNeutralPresets)
            .setList("accent_presets", accents, defaults::addAllAccentPresets);
    Objects.requireNonNullElse(values, Map.<String, String>of())
        .forEach(
            (path, value) ->
                edit.set(
                    "preferences."
                        + FieldAssignments.set(defaults.getPreferencesBuilder(), path, value),
                    value,
                    done -> {}));
    output.result(
        wire()
            .preferences()
            .updateDefaults(defaults.build(), edit.mask().getPathsList().toArray(String[]::new)),
        "Saved the workspace's defaults");
  }
}

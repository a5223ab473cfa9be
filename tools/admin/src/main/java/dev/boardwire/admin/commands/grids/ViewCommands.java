package dev.boardwire.admin.commands.grids;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.gson.JsonParser;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.ViewKind;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for saved views. */
@Command(
    description = "Save the filters, order and columns of a grid.",
    footer = {
      "",
      "Examples:",
      "  boardwire view add Penguins Heavy --where 'body_mass_g >= 5000' --sort body_mass_g:desc --kind shared",
      "  boardwire grid query Penguins --view Heavy"
    })
public final class ViewCommands extends BaseCommand {
  private static final String VIEW_HELP = "The view's name or id.";

  public ViewCommands(Invocation invocation) {
    super(invocation);
  }

  /** What a view has beside its name. */
  static final class Details {
    @Mixin ConfigOptions config = new ConfigOptions();

    @Option(names = "--description", paramLabel = "TEXT", description = "What it is for.")
    @Nullable String description;

    @Option(
        names = "--kind",
        paramLabel = "KIND",
        description = "personal, shared or system. Default: personal.")
    @Nullable ViewKind kind;

    @Option(
        names = "--type",
        paramLabel = "TYPE",
        description = "table, gallery, map, calendar, or one that the grid has registered.")
    @Nullable String type;

    @Option(
        names = "--set",
        paramLabel = "NAME=VALUE",
        description = "What its type needs, such as latitude=lat. Repeat it for each.")
    @Nullable Map<String, String> settings;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(GridView.Builder view, GridResolver names) {
      String base = view.getConfigJson().isEmpty() ? "{}" : view.getConfigJson();
      return new UpdateMaskBuilder()
          .set("description", description, view::setDescription)
          .set("kind", kind, view::setKind)
          .set("type", type, view::setType)
          .set("settings", settings, given -> view.clearSettings().putAllSettings(given))
          .set(
              "config_json",
              config.isGiven() ? config : null,
              given ->
                  view.setConfigJson(
                      given.toJson(
                          base, names.keys(view.getGridId(), GridQuery.getDefaultInstance()))));
    }
  }

  private GridView find(String grid, String view) {
    return gridNames().view(gridNames().gridId(grid), view);
  }

  @Command(name = "list", description = "List a grid's views.")
  void list(@Parameters(paramLabel = "GRID", description = GridResolver.HELP) String grid) {
    output.list(
        wire().views().list(gridNames().gridId(grid)),
        "NAME, KIND, TYPE, DESCRIPTION, ID",
        view ->
            List.of(
                view.getName(),
                Formats.of(view.getKind()),
                view.getType(),
                view.getDescription(),
                view.getId()));
  }

  @Command(name = "add", description = "Save a view.")
  void add(
      @Parameters(paramLabel = "GRID", description = GridResolver.HELP) String grid,
      @Parameters(paramLabel = "NAME", description = "Its name.") String name,
      @Mixin Details details) {
    GridView.Builder view = GridView.newBuilder().setGridId(gridNames().gridId(grid)).setName(name);
    details.applyTo(view, gridNames());
    output.result(
        wire().views().create(view.build()), "Saved the view " + TerminalText.quote(name));
  }

  @Command(name = "show", description = "Print a view's configuration, as --config takes it.")
  void show(
      @Parameters(paramLabel = "GRID", description = GridResolver.HELP) String grid,
      @Parameters(paramLabel = "VIEW", description = VIEW_HELP) String name) {
    GridView view = find(grid, name);
    output.json(
        output.isJson() ? JsonOutput.of(view) : JsonParser.parseString(view.getConfigJson()));
  }

  @Command(name = "update", description = "Change a view. Each option replaces that part of it.")
  void update(
      @Parameters(paramLabel = "GRID", description = GridResolver.HELP) String grid,
      @Parameters(paramLabel = "VIEW", description = VIEW_HELP) String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Mixin Details details) {
    GridView.Builder view = find(grid, name).toBuilder();
    FieldMask mask = details.applyTo(view, gridNames()).set("name", newName, view::setName).mask();
    output.result(
        wire().views().update(view.build(), mask.getPathsList().toArray(String[]::new)),
        "Updated the view " + TerminalText.quote(view.getName()));
  }

  @Command(name = "default", description = "Choose the view that a grid opens with.")
  void setDefault(
      @Parameters(paramLabel = "GRID", description = GridResolver.HELP) String grid,
      @Parameters(
              paramLabel = "VIEW",
              arity = "0..1",
              description = VIEW_HELP + " Leave it out for none.")
          @Nullable String name,
      @Option(names = "--everyone", description = "Set the system's default, and not your own.")
          boolean everyone) {
    GridView view =
        name == null
            ? GridView.newBuilder().setGridId(gridNames().gridId(grid)).build()
            : find(grid, name);
    String whose = everyone ? "the system's" : "your";
    output.result(
        wire().views().setDefault(view, everyone),
        name == null
            ? "Cleared " + whose + " default view"
            : TerminalText.quote(view.getName()) + " is now " + whose + " default view");
  }

  @Command(name = "delete", description = "Put a view in the trash.")
  void delete(
      @Parameters(paramLabel = "GRID", description = GridResolver.HELP) String grid,
      @Parameters(paramLabel = "VIEW", description = VIEW_HELP) String name) {
    GridView view = find(grid, name);
    trashed(
        wire().views().delete(view.getId()),
        "the view " + TerminalText.quote(view.getName()),
        view.getId());
  }
}

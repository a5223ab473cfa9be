package dev.boardwire.server.grids.query;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_URL;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.ViewSetting;
import dev.boardwire.v1.ViewType;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The types of view that a grid allows, and what each is given. */
public final class ViewTypes {
  static final String LATITUDE = "latitude";
  static final String LONGITUDE = "longitude";

  private static final List<ViewType> BUILT_IN =
      List.of(
          type("table", "Table"),
          type(
              "gallery",
              "Gallery",
              column("title", false),
              column("image", false, FIELD_TYPE_URL, FIELD_TYPE_TEXT)),
          type(
              "map",
              "Map",
              column(LATITUDE, true, FIELD_TYPE_DECIMAL, FIELD_TYPE_INTEGER),
              column(LONGITUDE, true, FIELD_TYPE_DECIMAL, FIELD_TYPE_INTEGER),
              column("title", false)),
          type(
              "calendar",
              "Calendar",
              column("start", true, FIELD_TYPE_DATE, FIELD_TYPE_DATETIME),
              column("end", false, FIELD_TYPE_DATE, FIELD_TYPE_DATETIME),
              column("title", false)));

  private ViewTypes() {}

  private static ViewType type(String name, String label, ViewSetting... settings) {
    return ViewType.newBuilder()
        .setName(name)
        .setLabel(label)
        .addAllSettings(List.of(settings))
        .build();
  }

  private static ViewSetting column(String name, boolean isRequired, FieldType... types) {
    return ViewSetting.newBuilder()
        .setName(name)
        .setRequired(isRequired)
        .setIsColumn(true)
        .addAllColumnTypes(List.of(types))
        .build();
  }

  private static List<ViewType> of(Grid grid) {
    return grid.getViewTypesCount() == 0
        ? BUILT_IN
        : Lists.transform(grid.getViewTypesList(), ViewTypes::completed);
  }

  private static ViewType completed(ViewType given) {
    ViewType base =
        named(BUILT_IN, given.getName())
            .orElse(given.toBuilder().setLabel(given.getName()).clearRoles().build());
    return base.toBuilder()
        .setLabel(given.getLabel().isEmpty() ? base.getLabel() : given.getLabel())
        .addAllRoles(given.getRolesList())
        .build();
  }

  private static Optional<ViewType> named(List<ViewType> types, String name) {
    return types.stream().filter(type -> type.getName().equals(name)).findAny();
  }

  public static void check(Grid grid) {
    if (grid.getViewTypesList().stream().map(ViewType::getName).distinct().count()
        < grid.getViewTypesCount()) {
      throw Refusal.invalid("grid.view_types", "has a name twice");
    }
    if (!grid.getDefaultViewType().isEmpty()
        && named(of(grid), grid.getDefaultViewType()).isEmpty()) {
      throw Refusal.invalid(
          "grid.default_view_type",
          Texts.quote(grid.getDefaultViewType()) + " is not one of the grid's view types");
    }
  }

  /** Returns the view types that the caller's role may use. */
  public static List<ViewType> allowed(ReadContext context, Grid grid) {
    return of(grid).stream()
        .filter(
            type ->
                type.getRolesCount() == 0
                    || type.getRolesList()
                        .contains(
                            context
                                .get(AccessStores.MEMBER, context.caller().memberId())
                                .getRole()))
        .toList();
  }

  public static Optional<ViewType> findAllowed(ReadContext context, Grid grid, String name) {
    return named(allowed(context, grid), name);
  }

  static Refusal notAllowed(String name) {
    return Refusal.denied("This grid does not let you use views of the type " + Texts.quote(name));
  }

  /** Returns a view's type, once its settings are known to fit that. */
  @CanIgnoreReturnValue
  public static String checked(
      ReadContext context, ResolvedGrid open, GridView view, String prefix) {
    Grid grid = open.grid();
    String name =
        !view.getType().isEmpty()
            ? view.getType()
            : !grid.getDefaultViewType().isEmpty()
                ? grid.getDefaultViewType()
                : of(grid).get(0).getName();
    if (named(of(grid), name).isEmpty()) {
      throw Refusal.invalid(
          prefix + "type",
          Texts.quote(name)
              + " is not one of "
              + of(grid).stream().map(ViewType::getName).collect(joining(", ")));
    }
    ViewType type = findAllowed(context, grid, name).orElseThrow(() -> notAllowed(name));
    Map<String, String> rest = new HashMap<>(view.getSettingsMap());
    for (ViewSetting setting : type.getSettingsList()) {
      String path = prefix + "settings." + setting.getName();
      String value = rest.remove(setting.getName());
      if (value == null && setting.getRequired()) {
        throw Refusal.invalid(path, "is needed by a view of the type " + Texts.quote(name));
      }
      if (value != null
          && setting.getIsColumn()
          && !fits(setting, open.filters().column(path, value))) {
        throw Refusal.invalid(
            path,
            "must be a column of the type "
                + setting.getColumnTypesList().stream()
                    .map(Enums::wordFor)
                    .collect(joining(" or ")));
      }
    }
    if (!rest.isEmpty()) {
      throw Refusal.invalid(
          prefix + "settings",
          Texts.quote(Collections.min(rest.keySet()))
              + " is not a setting of the type "
              + Texts.quote(name));
    }
    return name;
  }

  private static boolean fits(ViewSetting setting, SourceColumn column) {
    return setting.getColumnTypesCount() == 0
        || setting.getColumnTypesList().contains(column.field.type());
  }

  /** Returns the columns that a view's settings name, by setting, as far as they still fit. */
  static Map<String, SourceColumn> columnsOf(ResolvedGrid open, GridView view) {
    Map<String, SourceColumn> columns = new LinkedHashMap<>();
    for (ViewSetting setting :
        named(of(open.grid()), view.getType()).map(ViewType::getSettingsList).orElse(List.of())) {
      SourceColumn column =
          open.source().columns.get(view.getSettingsOrDefault(setting.getName(), ""));
      if (setting.getIsColumn() && column != null && fits(setting, column)) {
        columns.put(setting.getName(), column);
      }
    }
    return columns;
  }
}

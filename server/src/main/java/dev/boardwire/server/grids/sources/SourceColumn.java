package dev.boardwire.server.grids.sources;

import static dev.boardwire.v1.Alignment.ALIGNMENT_CENTER;
import static dev.boardwire.v1.Alignment.ALIGNMENT_LEFT;
import static dev.boardwire.v1.Alignment.ALIGNMENT_RIGHT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_EMAIL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_URL;
import static dev.boardwire.v1.FilterKind.FILTER_KIND_DATE_RANGE;
import static dev.boardwire.v1.FilterKind.FILTER_KIND_DROPDOWN;
import static dev.boardwire.v1.FilterKind.FILTER_KIND_TEXT;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.EnumDescriptor;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridColumnOrBuilder;
import dev.boardwire.v1.SelectOption;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/**
 * A column of a source: one SQL expression, and what is said about it. It is made for one request.
 */
public final class SourceColumn {
  /** Text is sorted, and indexed, by so many of its first characters. */
  public static final int KEY_CHARACTERS = 200;

  /** Finds the text that goes with an id. It gives null for what the caller may not see. */
  interface LabelLookup {
    Field<?> of(Field<?> id);
  }

  public final TypedField field;
  public final Field<?> value;
  private final GridColumn.Builder meta;
  private @Nullable LabelLookup label;
  private @Nullable LabelLookup exportedName;
  private @Nullable UnaryOperator<String> finish;
  private boolean isContextual;

  /** The expression has the SQL type of the field, and is null where it is empty. */
  SourceColumn(FieldDefinition definition, Field<?> value) {
    field = new TypedField(definition);
    this.value = value;
    boolean isChoice =
        field.hasOptions() || field.isReference() || field.type() == FIELD_TYPE_BOOLEAN;
    meta =
        GridColumn.newBuilder()
            .setKey(field.key())
            .setLabel(definition.getLabel())
            .setType(field.type())
            .setMany(field.isList())
            .setDescription(definition.getDescription())
            .setUnit(definition.getUnit())
            .setWidth(
                field.isFreeText() || field.isList()
                    ? 30
                    : field.type() == FIELD_TYPE_DATETIME || field.isReference() ? 20 : 12)
            .setAlignment(
                field.isNumber()
                    ? ALIGNMENT_RIGHT
                    : field.type() == FIELD_TYPE_BOOLEAN ? ALIGNMENT_CENTER : ALIGNMENT_LEFT)
            .setSortable(true)
            .setFilterable(true)
            .setSearchable(field.isFreeText() || field.hasOptions())
            .setVisible(true)
            .setExportable(true)
            .setClickAction(
                field.type() == FIELD_TYPE_URL
                    ? "link"
                    : field.type() == FIELD_TYPE_EMAIL ? "mail" : "")
            .setFilterKind(
                isChoice
                    ? FILTER_KIND_DROPDOWN
                    : field.isTemporal() ? FILTER_KIND_DATE_RANGE : FILTER_KIND_TEXT)
            .addAllOptions(definition.getOptionsList());
  }

  private static FieldDefinition.Builder define(String key, String label, FieldType type) {
    return FieldDefinition.newBuilder().setKey(key).setLabel(label).setType(type);
  }

  public static SourceColumn of(String key, String label, FieldType type, Field<?> value) {
    return new SourceColumn(define(key, label, type).build(), value);
  }

  /** Returns a column over a stored text that is "" when it is empty. */
  static SourceColumn text(String key, String label, Field<?> value) {
    return of(key, label, FIELD_TYPE_TEXT, DSL.field("nullif({0}::text, '')", value));
  }

  /**
   * Returns a column over an enum that is stored by number. Its options are its values, as words.
   */
  static SourceColumn choice(String key, String label, Field<?> number, EnumDescriptor type) {
    FieldDefinition.Builder definition = define(key, label, FIELD_TYPE_SELECT);
    int prefix = type.getValues().get(0).getName().length() - "UNSPECIFIED".length();
    Map<Field<Object>, Field<String>> words = new LinkedHashMap<>();
    type.getValues().stream()
        .filter(constant -> constant.getNumber() > 0)
        .forEach(
            constant -> {
              String word = constant.getName().substring(prefix).toLowerCase(Locale.ROOT);
              definition.addOptionsBuilder().setName(word);
              words.put(DSL.inline((Object) constant.getNumber()), DSL.inline(word));
            });
    return new SourceColumn(
        definition.build(), DSL.choose(number.coerce(Object.class)).mapFields(words));
  }

  /** Returns a column over a stored id, or an array of them that is "{}" when it is empty. */
  static SourceColumn ofIds(String key, String label, FieldType type, Field<?> ids) {
    boolean isList = ids.getDataType().isArray();
    return new SourceColumn(
        define(key, label, type).setMany(isList).build(),
        isList ? DSL.field("nullif({0}, '{}')", ids) : ids);
  }

  static SourceColumn relation(String key, String label, Field<?> ids, LabelLookup name) {
    return ofIds(key, label, FIELD_TYPE_RELATION, ids).shownBy(name);
  }

  /** Returns the first {@link #KEY_CHARACTERS} of a text. */
  public static Field<?> startOf(Field<?> text) {
    return DSL.field("left({0}, {1})", text, DSL.inline(KEY_CHARACTERS));
  }

  @CanIgnoreReturnValue
  SourceColumn with(Consumer<GridColumn.Builder> edit) {
    edit.accept(meta);
    return this;
  }

  @CanIgnoreReturnValue
  SourceColumn hidden() {
    return with(column -> column.setVisible(false));
  }

  @CanIgnoreReturnValue
  SourceColumn shownBy(LabelLookup name) {
    label = name;
    return this;
  }

  /** Sets what an export has in place of the label, which must lead an import back to the id. */
  @CanIgnoreReturnValue
  SourceColumn exportedBy(LabelLookup name) {
    exportedName = name;
    return this;
  }

  /**
   * Has Java make the text that is shown. SQL does not know that, so cannot sort or filter by it.
   */
  @CanIgnoreReturnValue
  SourceColumn finishedBy(UnaryOperator<String> step) {
    finish = step;
    return override(GridColumn.getDefaultInstance());
  }

  /** Takes what a grid changes about it. */
  @CanIgnoreReturnValue
  public SourceColumn override(GridColumn changes) {
    if (changes.getOptionsCount() > 0 || !changes.getOptionsSource().isEmpty()) {
      meta.clearOptions().clearOptionsSource().setFilterKind(FILTER_KIND_DROPDOWN);
    }
    meta.mergeFrom(changes).setType(field.type()).setMany(field.isList());
    if (finish != null) {
      meta.setSortable(false).setFilterable(false).setSearchable(false);
    }
    return this;
  }

  /** Returns this column over another expression, such as one of its items. */
  public SourceColumn over(Field<?> other, boolean isList) {
    SourceColumn column =
        new SourceColumn(field.definition().toBuilder().setMany(isList).build(), other);
    column.label = label;
    return column;
  }

  /**
   * Marks it as depending on more than its row, so that no index can have it, and no search reads
   * it.
   */
  SourceColumn contextualIf(boolean is) {
    isContextual = is;
    return with(column -> column.setSearchable(column.getSearchable() && !is));
  }

  public boolean isContextual() {
    return isContextual;
  }

  public String key() {
    return field.key();
  }

  public GridColumnOrBuilder meta() {
    return meta;
  }

  public GridColumn describe() {
    return meta.build();
  }

  public Field<?> valueAsText() {
    return field.asText(value);
  }

  public boolean isFinishedInJava() {
    return finish != null;
  }

  public FieldValue toLabels(List<String> labels) {
    return FieldValues.of(FIELD_TYPE_TEXT, field.isList(), labels);
  }

  public List<String> finished(List<String> items) {
    return finish == null
        ? items
        : items.stream().map(finish).filter(text -> !text.isEmpty()).toList();
  }

  /** Returns a reference's labels in the shape of {@link #valueAsText}. */
  public Field<?> labelsAsText() {
    LabelLookup whole = requireNonNull(label);
    return each(id -> startOf(whole.of(id)));
  }

  /** A name that is too long to be a label gives way to the id. */
  public Field<?> exportedAsText() {
    LabelLookup name = exportedName != null ? exportedName : label;
    return name == null
        ? valueAsText()
        : each(
            id ->
                DSL.field(
                    "coalesce((select name from left({0}, {2} + 1) name where length(name) <= {2}), {1}::text)",
                    name.of(id), id, DSL.inline(KEY_CHARACTERS)));
  }

  private Field<?> each(LabelLookup lookup) {
    return field.isList()
        ? DSL.field(
            "array(select coalesce({0}::text, '') from unnest({1}) with ordinality items(item, place) order by place)",
            String[].class, lookup.of(DSL.field("items.item")), value)
        : DSL.field("{0}::text", String.class, lookup.of(value));
  }

  /** Returns what a person reads in one item of it. */
  public Field<?> wordsOf(Field<?> item) {
    return label != null ? label.of(item) : DSL.field("{0}::text", item);
  }

  /** Returns all that a person reads in it, as one text. */
  public Field<?> words() {
    return field.isList()
        ? DSL.field("array_to_string({0}, ' ')", label != null ? labelsAsText() : value)
        : wordsOf(value);
  }

  /** A list sorts by its first item, options as they are listed, and ids by their labels. */
  public SortExpression sortKey(boolean isDescending) {
    Field<?> item = field.isList() ? DSL.field("({0})[1]", value) : value;
    if (field.hasOptions()) {
      return new SortExpression(placeOf(item), "int", isDescending);
    }
    if (field.isFreeText() || field.isReference()) {
      return new SortExpression(
          DSL.field("({0} collate \"und-x-icu\")", startOf(wordsOf(item))), "text", isDescending);
    }
    return new SortExpression(item, field.sqlItemType(), isDescending);
  }

  public Field<?> placeOf(Field<?> option) {
    return DSL.field(
        "array_position({0}::text[], {1})",
        DSL.inline(
            TextRows.arrayOf(
                Lists.transform(field.definition().getOptionsList(), SelectOption::getName))),
        option);
  }
}

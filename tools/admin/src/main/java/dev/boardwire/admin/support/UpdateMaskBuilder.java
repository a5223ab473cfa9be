package dev.boardwire.admin.support;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.v1.Moment;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Collects the fields that a command's options set, as a field mask. */
public final class UpdateMaskBuilder {
  private final Set<String> paths = new LinkedHashSet<>();

  /** Applies an option, if it was given. */
  @CanIgnoreReturnValue
  public <T> UpdateMaskBuilder set(String field, @Nullable T value, Consumer<T> setter) {
    if (value != null) {
      setter.accept(value);
      paths.add(field);
    }
    return this;
  }

  /** Applies an option that is repeated for each item, or given empty for none. */
  @CanIgnoreReturnValue
  public UpdateMaskBuilder setList(
      String field, @Nullable List<String> items, Consumer<List<String>> setter) {
    return set(field, items, given -> setter.accept(Formats.withoutEmpty(given)));
  }

  /** Applies an option for a day or a time, of which "none" leaves the field unset. */
  @CanIgnoreReturnValue
  public UpdateMaskBuilder setMoment(
      String field, @Nullable Moment value, Consumer<Moment> setter) {
    return set(
        field,
        value,
        moment -> {
          if (!moment.equals(Moment.getDefaultInstance())) {
            setter.accept(moment);
          }
        });
  }

  public boolean isEmpty() {
    return paths.isEmpty();
  }

  public FieldMask mask() {
    if (isEmpty()) {
      throw CommandException.wrongUsage("Give at least one option that says what to change");
    }
    return FieldMask.newBuilder().addAllPaths(paths).build();
  }
}

package dev.boardwire.admin.support;

import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.client.Finder;
import dev.boardwire.client.Places;
import dev.boardwire.v1.Placement;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say where a thing goes among its siblings. */
public final class PlacementOptions {
  @Option(names = "--first", description = "Put it first.")
  boolean first;

  @Option(names = "--last", description = "Put it last, which is the default.")
  boolean last;

  @Option(names = "--before", paramLabel = "OTHER", description = "Put it directly before another.")
  @Nullable String before;

  @Option(names = "--after", paramLabel = "OTHER", description = "Put it directly after another.")
  @Nullable String after;

  public Placement toPlacement(Function<String, Message> sibling) {
    if (Stream.of(first, last, before != null, after != null).filter(given -> given).count() > 1) {
      throw CommandException.wrongUsage("Give only one of --first, --last, --before and --after");
    }
    if (before != null) {
      return Places.before(Finder.idOf(sibling.apply(before)));
    }
    if (after != null) {
      return Places.after(Finder.idOf(sibling.apply(after)));
    }
    return first ? Places.first() : Places.last();
  }
}

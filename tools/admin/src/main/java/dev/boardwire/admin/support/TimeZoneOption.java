package dev.boardwire.admin.support;

import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.GetPreferencesRequest;
import dev.boardwire.v1.GetPreferencesResponse;
import java.time.ZoneId;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** Chooses the zone of days and times: the option, then the preference, then the machine. */
public final class TimeZoneOption {
  public static final String NAME = "--time-zone";

  @Option(names = NAME)
  @Nullable ZoneId zone;

  private TimeZoneOption() {}

  /** Reads the option ahead of the others, since times that come before it are read in its zone. */
  public static Optional<ZoneId> find(String... arguments) {
    TimeZoneOption option = new TimeZoneOption();
    CommandLine parser =
        new CommandLine(option).setUnmatchedArgumentsAllowed(true).setExpandAtFiles(false);
    // The whole command line is parsed next, and that reports them.
    parser.getCommandSpec().parser().collectErrors(true);
    parser.parseArgs(arguments);
    return Optional.ofNullable(option.zone);
  }

  /** Returns the zone that the user or their workspace has chosen, or else this machine's. */
  static ZoneId preferredBy(Boardwire wire) {
    GetPreferencesResponse found =
        wire.preferences().get(GetPreferencesRequest.getDefaultInstance());
    boolean isChosen =
        !found.getOwn().getTimeZone().isEmpty()
            || !found.getDefaults().getPreferences().getTimeZone().isEmpty()
            || found.getDefaults().getLockedList().contains("time_zone");
    return isChosen ? ZoneId.of(found.getPreferences().getTimeZone()) : ZoneId.systemDefault();
  }
}

package dev.boardwire.admin.commands.asking;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.TextFiles;
import dev.boardwire.client.Subjects;
import dev.boardwire.client.TimeSpans;
import dev.boardwire.v1.EscalationStep;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.Terms;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how a question is decided, for {@code ask} and for gates. */
public final class TermsOptions {
  private static final int MAX_SCHEMA_BYTES = 65_536;

  @Option(
      names = "--channel",
      paramLabel = "ID",
      description = "Where to ask. Default: each person's preferred channel, or their inbox.")
  String channel = "";

  @Option(
      names = "--choice",
      paramLabel = "CHOICE",
      description = "A valid answer. Repeat it for each.")
  public List<String> choices = new ArrayList<>();

  @Option(names = "--multiple", description = "Take one or more of the choices.")
  boolean multiple;

  @Option(
      names = "--schema",
      paramLabel = "FILE",
      description = "Take JSON that fits this JSON Schema: a file, or the schema itself.")
  @Nullable String schema;

  @Option(
      names = "--decision",
      paramLabel = "PROPERTY",
      description = "The schema's property that people must agree on.")
  String decision = "";

  @Option(
      names = "--agree",
      paramLabel = "N",
      description = "How many people must agree. Default: 1.")
  int agree;

  @Option(
      names = "--veto",
      paramLabel = "CHOICE",
      description = "A choice that settles it at once.")
  public List<String> vetoes = new ArrayList<>();

  @Option(
      names = "--note-for",
      paramLabel = "CHOICE",
      description = "A choice that needs a note. Repeat it for more.")
  List<String> notesRequired = new ArrayList<>();

  @Option(
      names = "--bar-asker",
      description = "Leave out the asker or, at a gate, whoever brought or edited the card.")
  boolean barsAsker;

  @Option(
      names = "--tries",
      paramLabel = "N",
      description = "How many invalid replies end a person's part. Default: 5.")
  int tries;

  @Option(
      names = "--expires",
      paramLabel = "TIME",
      description = "How long it stays open, such as 90s or 2h. Default: 7d.")
  @Nullable Duration expires;

  @Option(names = "--default", paramLabel = "ANSWER", description = "The answer if it expires.")
  @Nullable String defaultAnswer;

  @Option(names = "--remind", paramLabel = "TIME", description = "Remind people after this long.")
  List<Duration> reminders = new ArrayList<>();

  @Option(
      names = "--escalate",
      paramLabel = "TIME=SUBJECT",
      description = "Ask someone else as well after this long.")
  List<String> escalations = new ArrayList<>();

  @Option(
      names = "--escalate-on",
      paramLabel = "TIME=ID",
      description = "Ask on this channel after this long.")
  List<String> laterChannels = new ArrayList<>();

  public boolean hasFormat() {
    return !choices.isEmpty() || schema != null;
  }

  public Terms toTerms(List<String> subjects) {
    ReplyFormat format = format();
    Terms.Builder terms =
        Terms.newBuilder()
            .addAllSubjects(subjects.stream().map(Subjects::of).toList())
            .setChannelId(channel)
            .setReplyFormat(format)
            .setMaxTries(tries)
            .addAllNoteRequiredFor(notesRequired)
            .addAllSteps(steps());

    terms.getQuorumBuilder().setCount(agree).addAllVetoes(vetoes).setBarsAsker(barsAsker);
    if (expires != null) {
      terms.setExpiresAfter(Converters.message(expires));
    }
    if (defaultAnswer != null) {
      terms.setDefaultAnswer(TypedReplies.read(format, List.of(defaultAnswer)));
    }
    return terms.build();
  }

  private ReplyFormat format() {
    if (schema != null && !choices.isEmpty()) {
      throw CommandException.wrongUsage("Give --choice or --schema, and not both");
    }
    if (multiple && choices.isEmpty()) {
      throw CommandException.wrongUsage("--multiple needs --choice");
    }
    if (schema == null && !decision.isEmpty()) {
      throw CommandException.wrongUsage("--decision needs --schema");
    }
    ReplyFormat.Builder format = ReplyFormat.newBuilder();
    if (schema != null) {
      format
          .getSchemaBuilder()
          .setJson(
              schema.stripLeading().startsWith("{")
                  ? schema
                  : TextFiles.read(Path.of(schema), MAX_SCHEMA_BYTES))
          .setDecisionProperty(decision);
    } else if (!choices.isEmpty()) {
      (multiple ? format.getSomeOfBuilder() : format.getOneOfBuilder()).addAllValues(choices);
    }
    return format.build();
  }

  /** --escalate and --escalate-on with the same time make one step. */
  private List<EscalationStep> steps() {
    Map<Duration, EscalationStep.Builder> steps = new TreeMap<>();
    Function<Duration, EscalationStep.Builder> at =
        time ->
            steps.computeIfAbsent(
                time, after -> EscalationStep.newBuilder().setAfter(Converters.message(after)));

    eachTimed(
        "--escalate",
        escalations,
        (time, subject) -> at.apply(time).addSubjects(Subjects.of(subject)));
    eachTimed(
        "--escalate-on",
        laterChannels,
        (time, channelId) -> {
          if (!at.apply(time).getChannelId().isEmpty()) {
            throw CommandException.wrongUsage("Each --escalate-on needs a time of its own");
          }
          at.apply(time).setChannelId(channelId);
        });
    for (Duration time : reminders) {
      if (steps.containsKey(time)) {
        throw CommandException.wrongUsage("Each --remind needs a time of its own");
      }
      steps.put(time, at.apply(time));
    }
    return steps.values().stream().map(EscalationStep.Builder::build).toList();
  }

  private static void eachTimed(
      String option, List<String> given, BiConsumer<Duration, String> take) {
    for (String text : given) {
      String[] parts = text.split("=", 2);
      Optional<Duration> time = TimeSpans.parse(parts[0]);
      if (time.isEmpty() || parts.length < 2 || parts[1].isEmpty()) {
        throw CommandException.wrongUsage(option + " takes a time, = and a name, such as 30m=ops");
      }
      take.accept(time.get(), parts[1]);
    }
  }
}

package dev.boardwire.admin.commands.boards;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.ClaimedCard;
import dev.boardwire.client.Worker;
import dev.boardwire.v1.Card;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs a worker whose job is a program. */
@Command(
    description = {
      "Run a command for each card of a lane, with the card as JSON on its input.",
      "Exit status 0 finishes the card. Any other is a failed attempt, with the end of its error output as the error. Ctrl-C waits for the commands that are running."
    },
    footer = {
      "",
      "Example:",
      "  boardwire claim run Jobs Queue --done Done --concurrency 4 -- ./do-job.sh"
    })
public final class ClaimRunCommand extends OneBoardCommand {
  private static final int KEPT_ERROR_CHARACTERS = 1500;

  /** The exit statuses of a program that SIGINT or SIGTERM has ended. */
  private static final Set<Integer> INTERRUPTED = Set.of(130, 143);

  @Parameters(index = "1", paramLabel = "LANE", description = "The lane's name or id.")
  String lane = "";

  @Parameters(
      index = "2..*",
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "The program and its arguments, after --. No shell reads them.")
  List<String> command = new ArrayList<>();

  @Option(
      names = "--done",
      required = true,
      paramLabel = "LANE",
      description = "The lane for finished cards.")
  String doneLane = "";

  @Mixin ClaimOptions options = new ClaimOptions();

  @Option(
      names = "--concurrency",
      paramLabel = "N",
      description = "How many run at once. Default: 1.")
  int concurrency = 1;

  @Option(
      names = "--lease",
      paramLabel = "TIME",
      description = "How long a card stays claimed if this worker dies. Default: 1m.")
  Duration lease = Duration.ofMinutes(1);

  @Option(
      names = "--until-idle",
      paramLabel = "TIME",
      description = "Stop once there has been no job for so long.")
  @Nullable Duration idleTimeout;

  private final CompletableFuture<Worker> started = new CompletableFuture<>();
  private final AtomicReference<CommandException> unstartable = new AtomicReference<>();
  private final ExecutorService pipes = Executors.newCachedThreadPool();

  public ClaimRunCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    String boardId = boardId();
    String laneId = names().lane(boardId, lane).getId();
    String doneId = names().lane(boardId, doneLane).getId();
    String workingId = options.workingLaneId(names(), boardId);
    if (doneId.equals(laneId) || doneId.equals(workingId)) {
      throw CommandException.wrongUsage(
          "--done must be another lane than those in which cards wait or are worked on");
    }
    if (concurrency < 1 || concurrency > 1000) {
      throw CommandException.wrongUsage("--concurrency must be from 1 to 1000");
    }
    // A program takes long enough to start that claiming ahead gains nothing.
    Worker.Builder builder =
        wire()
            .claims()
            .worker(laneId)
            .label(options.labelId(names(), boardId))
            .workingLane(workingId)
            .concurrency(concurrency)
            .prefetch(0)
            .lease(lease)
            .onFailure(this::reportFailure);
    Optional.ofNullable(idleTimeout).ifPresent(builder::untilIdle);
    output.setEndless();
    try (Worker worker = builder.start(job -> work(job, doneId))) {
      started.complete(worker);
      Runtime.getRuntime().addShutdownHook(new Thread(worker::close));
      worker.await();
    } finally {
      pipes.shutdown();
    }
    if (unstartable.get() != null) {
      throw unstartable.get();
    }
  }

  private void work(ClaimedCard job, String doneId) throws InterruptedException {
    Process process = start(job).orElse(null);
    if (process == null) {
      return;
    }
    CompletableFuture<?> input = CompletableFuture.runAsync(() -> feed(process, job.card()), pipes);
    CompletableFuture<?> printed =
        CompletableFuture.runAsync(
            () -> relay(process.inputReader(UTF_8), output.isJson() ? output::note : output::line),
            pipes);
    StringBuilder errors = new StringBuilder();
    relay(
        process.errorReader(UTF_8),
        line -> {
          output.note(line);
          errors
              .append('\n')
              .append(line)
              .delete(0, Math.max(0, errors.length() - KEPT_ERROR_CHARACTERS));
        });
    int status = process.waitFor();
    CompletableFuture.allOf(input, printed).join();
    if (status == 0) {
      job.finish(doneId);
      report(job.card(), "Finished " + Formats.of(job.card()));
    } else if (INTERRUPTED.contains(status) && started.join().isStopping()) {
      // Ctrl-C reaches the programs too, and is not the card's fault.
      job.release();
    } else {
      job.fail(
          "Exit status "
              + status
              + Formats.flag(!errors.isEmpty(), ": " + errors.toString().strip()));
      report(
          job.card(),
          job.card().hasClaim()
              ? "The claim on " + Formats.of(job.card()) + " had ended before its command failed"
              : ClaimCommands.describeFailure(job.card(), this));
    }
  }

  /**
   * A program that cannot be started stops the worker, or it would use up the attempts of every
   * card.
   */
  private Optional<Process> start(ClaimedCard job) {
    ProcessBuilder program = new ProcessBuilder(command);
    program
        .environment()
        .putAll(
            Map.of(
                "BOARDWIRE_CARD_ID",
                job.card().getId(),
                "BOARDWIRE_CLAIM_ID",
                job.card().getClaim().getId()));
    try {
      return Optional.of(program.start());
    } catch (IOException failure) {
      unstartable.set(
          new CommandException(
              String.valueOf(failure.getMessage()), "No card has used an attempt on it."));
      started.join().stop();
      job.release();
      return Optional.empty();
    }
  }

  private static void feed(Process process, Card card) {
    try (Writer input = process.outputWriter(UTF_8)) {
      input.write(JsonOutput.write(JsonOutput.of(card)) + "\n");
    } catch (IOException closed) {
      // A program need not read its input.
    }
  }

  private void relay(BufferedReader lines, Consumer<String> printer) {
    try (lines) {
      lines
          .lines()
          .forEach(
              line -> {
                printer.accept(line);
                output.flush();
              });
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private void reportFailure(Card card, Throwable failure) {
    output.note(Formats.of(card) + " was not finished: " + failure.getMessage());
  }

  private void report(Card card, String sentence) {
    output.result(card, sentence);
    if (!output.flush()) {
      started.join().stop();
    }
  }
}

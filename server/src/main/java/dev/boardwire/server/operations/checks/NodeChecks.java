package dev.boardwire.server.operations.checks;

import static dev.boardwire.server.platform.schema.Tables.AUTOMATION_FAILURES;
import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.FREE_STORAGE;
import static dev.boardwire.server.platform.schema.Tables.SERVER_KEYS;
import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;
import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;
import static dev.boardwire.v1.Severity.SEVERITY_FAULT;
import static dev.boardwire.v1.Severity.SEVERITY_OK;
import static dev.boardwire.v1.Severity.SEVERITY_WARNING;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.boardwire.server.asking.channels.connector.CredentialVault;
import dev.boardwire.server.operations.state.InstallationState;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.database.DatabaseFault;
import dev.boardwire.server.platform.database.FailoverDetector;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.database.NodeBroadcast;
import dev.boardwire.server.platform.secrets.TlsIdentity;
import dev.boardwire.storage.v1.NodeState;
import dev.boardwire.v1.Finding;
import dev.boardwire.v1.Severity;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/** What {@code boardwire doctor} asks of a node. */
public final class NodeChecks {
  private static final Duration LATE = Duration.ofMinutes(5);
  private static final Duration MAX_SKEW = Duration.ofSeconds(2);
  private static final Duration CERTIFICATE_NOTICE = Duration.ofDays(14);
  private static final Duration FAILOVER_NOTICE = Duration.ofDays(7);
  private static final Duration FAILURE_NOTICE = Duration.ofDays(7);
  private static final int NODE_CONNECTIONS = 31;

  /** What the node was started with. */
  public record Setup(Path dataFolder, Optional<TlsIdentity> tls, List<Broker<?>> brokers) {}

  private final DSLContext sql;
  private final BacklogGauges waiting;
  private final InstallationState state;
  private final Setup setup;

  public NodeChecks(BacklogGauges waiting, InstallationState state, Setup setup) {
    this.sql = waiting.database().sql();
    this.waiting = waiting;
    this.state = state;
    this.setup = setup;
  }

  public List<Finding> run() {
    List<Finding> findings =
        new ArrayList<>(
            List.of(
                durability(),
                writes(),
                failovers(),
                connections(),
                transactions(),
                clock(),
                nodes(),
                keys(),
                credentials(),
                deliveries(),
                tasks(),
                rules(),
                quotas(),
                disk()));
    Map<String, Duration> relayAges = waiting.relayAges();
    setup
        .brokers()
        .forEach(
            broker -> findings.add(broker(broker, requireNonNull(relayAges.get(broker.name())))));
    setup.tls().ifPresent(tls -> findings.add(certificate(tls.chain().get(0))));
    return findings;
  }

  private static Finding finding(String check, String detail, Severity severity, String advice) {
    return Finding.newBuilder()
        .setCheck(check)
        .setDetail(detail)
        .setSeverity(severity)
        .setAdvice(severity == SEVERITY_OK ? "" : advice)
        .build();
  }

  private static Severity warnIf(boolean isAmiss) {
    return isAmiss ? SEVERITY_WARNING : SEVERITY_OK;
  }

  private String ask(String expression) {
    return String.valueOf(sql.fetchValue("select (" + expression + ")::text"));
  }

  private String setting(String name) {
    return ask("current_setting('" + name + "')");
  }

  private Finding durability() {
    String fsync = setting("fsync");
    return finding(
        "database",
        "PostgreSQL %s, fsync %s, %s, archiving %s"
            .formatted(
                ask("split_part(current_setting('server_version'), ' ', 1)"),
                fsync,
                setting("synchronous_standby_names").isEmpty()
                    ? "no synchronous replica"
                    : "replicated synchronously",
                setting("archive_mode")),
        fsync.equals("on") ? SEVERITY_OK : SEVERITY_FAULT,
        "Turn fsync on, or a power cut can lose acknowledged writes.");
  }

  private Finding writes() {
    Optional<DatabaseFault> fault = waiting.database().findFault();
    return finding(
        "writes",
        fault.map(DatabaseFault::description).orElse("The database takes them"),
        fault.isPresent() ? SEVERITY_FAULT : SEVERITY_OK,
        fault.equals(Optional.of(DatabaseFault.DISK_FULL))
            ? "Make room on the database's disk. Writes then resume by themselves."
            : "Look at the database's log.");
  }

  private Finding failovers() {
    Optional<Instant> last = FailoverDetector.lastTime(sql);
    return finding(
        "failover",
        last.map(time -> "The database last failed over at " + time.truncatedTo(ChronoUnit.SECONDS))
            .orElse("None has been noticed"),
        warnIf(last.filter(waiting.clock().instant().minus(FAILOVER_NOTICE)::isBefore).isPresent()),
        "Unless replication was synchronous, the last commits before it may be gone. Check that members and tokens removed just then are still removed.");
  }

  private Finding credentials() {
    List<String> missing = CredentialVault.listMissing(sql);
    return finding(
        "credentials",
        missing.isEmpty()
            ? "None is missing"
            : "Missing since a restore: " + String.join(", ", missing),
        warnIf(!missing.isEmpty()),
        "Enter them again, with: boardwire channel update, export update or provider update");
  }

  private Finding connections() {
    int max = Integer.parseInt(setting("max_connections"));
    int nodes = Math.max(1, LogNotifier.countListeners(sql));
    return finding(
        "connections",
        "The nodes can open %d, and the database takes %d".formatted(nodes * NODE_CONNECTIONS, max),
        warnIf(nodes * NODE_CONNECTIONS > max),
        "Raise max_connections.");
  }

  private Finding transactions() {
    Duration oldest =
        Duration.ofSeconds(
            Long.parseLong(
                ask(
                    "select coalesce(extract(epoch from now() - min(xact_start)), 0)::bigint from pg_stat_activity where datname = current_database() and backend_type = 'client backend'")));
    return finding(
        "transactions",
        "The oldest began " + words(oldest) + " ago",
        warnIf(oldest.compareTo(LATE) > 0),
        "Unless it is a backup, end it: it holds up vacuuming and new indexes. See pg_stat_activity.");
  }

  private Finding clock() {
    Instant theirs =
        Instant.ofEpochMilli(
            Long.parseLong(ask("(extract(epoch from clock_timestamp()) * 1000)::bigint")));
    Duration skew = Duration.between(theirs, waiting.clock().instant()).abs();
    return finding(
        "clock",
        "It differs from the database's by " + words(skew),
        warnIf(skew.compareTo(MAX_SKEW) > 0),
        "Synchronise the clocks: deadlines and tokens go by each node's.");
  }

  private Finding nodes() {
    NodeBroadcast.BroadcastResult<NodeState> result = state.askAll();
    Set<String> releases = new TreeSet<>(Lists.transform(result.answers(), NodeState::getRelease));
    return finding(
        "nodes",
        "%d answered and %d did not; version %s"
            .formatted(result.answers().size(), result.silent(), String.join(" and ", releases)),
        result.silent() > 0 ? SEVERITY_FAULT : warnIf(releases.size() > 1),
        result.silent() > 0 ? "Look at the nodes' logs." : "Finish the upgrade.");
  }

  private Finding keys() {
    boolean isPlain = sql.fetchExists(SERVER_KEYS, SERVER_KEYS.WRAPPED.isFalse());
    return finding(
        "keys",
        isPlain ? "They are stored unencrypted" : "They are stored encrypted",
        warnIf(isPlain),
        "Set BOARDWIRE_SECRET, or whoever can read the database can forge sign-ins and read credentials.");
  }

  private Finding deliveries() {
    if (!state.mayDeliver()) {
      return finding(
          "deliveries",
          "They are paused",
          SEVERITY_WARNING,
          "When this installation may send, run: boardwire deliveries resume");
    }
    Duration age = waiting.outboxAge();
    return finding(
        "deliveries",
        age.isZero() ? "None waits" : "The oldest has waited " + words(age),
        warnIf(age.compareTo(LATE) > 0),
        "A channel is failing. Its sessions' timelines say why: boardwire session show");
  }

  private Finding tasks() {
    Map<String, Duration> late =
        Maps.filterValues(waiting.overdueTasks(), delay -> delay.compareTo(LATE) > 0);
    return finding(
        "tasks",
        late.isEmpty()
            ? "None is late"
            : "Late: " + String.join(", ", new TreeSet<>(late.keySet())),
        warnIf(!late.isEmpty()),
        "Unless deliveries are paused or a broker is down, look at the nodes' logs.");
  }

  private Finding rules() {
    List<String> failed =
        sql.select(
                AUTOMATION_FAILURES.NAME,
                DSL.coalesce(BOARDS.NAME, USER_TABLES.NAME),
                WORKSPACES.SLUG)
            .from(AUTOMATION_FAILURES)
            .join(WORKSPACES)
            .on(WORKSPACES.ID.eq(AUTOMATION_FAILURES.WORKSPACE_ID))
            .leftJoin(BOARDS)
            .on(BOARDS.WORKSPACE_ID.eq(WORKSPACES.ID), BOARDS.ID.eq(AUTOMATION_FAILURES.BOARD_ID))
            .leftJoin(USER_TABLES)
            .on(
                USER_TABLES.WORKSPACE_ID.eq(WORKSPACES.ID),
                USER_TABLES.ID.eq(AUTOMATION_FAILURES.TABLE_ID))
            .where(
                AUTOMATION_FAILURES.FAILURE_TIME.gt(
                    waiting.clock().instant().minus(FAILURE_NOTICE)),
                BOARDS.DELETE_TIME.isNull(),
                USER_TABLES.DELETE_TIME.isNull())
            .orderBy(AUTOMATION_FAILURES.FAILURE_TIME.desc())
            .limit(10)
            .fetch(
                row ->
                    "the %s on %s in %s"
                        .formatted(row.value1(), Texts.quote(row.value2()), row.value3()));
    return finding(
        "rules",
        failed.isEmpty()
            ? "None has failed in the last week"
            : "Could not act: " + String.join(", ", failed),
        warnIf(!failed.isEmpty()),
        "See why with: boardwire rule list, or schedule list. Switching one on again clears its failure.");
  }

  private Finding quotas() {
    List<String> full =
        sql.select(WORKSPACES.SLUG)
            .from(WORKSPACES)
            .join(FREE_STORAGE)
            .on(FREE_STORAGE.WORKSPACE_ID.eq(WORKSPACES.ID))
            .where(FREE_STORAGE.BYTES.le(0L))
            .orderBy(WORKSPACES.SLUG)
            .limit(10)
            .fetch(WORKSPACES.SLUG);
    return finding(
        "quotas",
        full.isEmpty() ? "None is used up" : "Used up: " + String.join(", ", full),
        warnIf(!full.isEmpty()),
        "Raise one with: boardwire workspace quota");
  }

  private Finding disk() {
    long free = setup.dataFolder().toFile().getUsableSpace();
    return finding(
        "disk",
        "The data folder has %,d MiB free".formatted(free / Limits.MEBIBYTE),
        warnIf(free < Limits.CSV_BYTES),
        "Make room: uploads, and the embedded database, are kept there.");
  }

  private static Finding broker(Broker<?> broker, Duration age) {
    return broker.isConnected()
        ? finding(
            broker.name(),
            age.isZero()
                ? "It is up, and has every message"
                : "It is up, and a message has waited " + words(age),
            warnIf(age.compareTo(LATE) > 0),
            "See why with: boardwire messages status")
        : finding(
            broker.name(),
            "It is " + broker.state() + ". " + broker.failure(),
            SEVERITY_FAULT,
            "Start it, or correct its URL. Messages are kept meanwhile.");
  }

  private Finding certificate(X509Certificate certificate) {
    Instant end = certificate.getNotAfter().toInstant();
    Duration left = Duration.between(waiting.clock().instant(), end);
    return finding(
        "certificate",
        "It is valid until " + end,
        left.isNegative() ? SEVERITY_FAULT : warnIf(left.compareTo(CERTIFICATE_NOTICE) < 0),
        "Renew it, and restart the nodes.");
  }

  private static String words(Duration time) {
    return time.toMinutes() < 2 ? time.toSeconds() + " s" : time.toMinutes() + " min";
  }
}

package dev.boardwire.testkit;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.CreateTokenResponse;
import dev.boardwire.v1.CreateWorkspaceRequest;
import dev.boardwire.v1.DataFolders;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WhoAmIResponse;
import dev.boardwire.v1.Workspace;
import dev.boardwire.v1.WorkspaceRole;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestExecutionExceptionHandler;

/**
 * A JUnit extension that runs the real server on a throw-away database.
 *
 * <pre>{@code
 * @RegisterExtension static final TestServer server = new TestServer();
 *
 * @Test
 * void addsACard() {
 *   TestBoard board = server.newBoard("To do", "Done");
 *   server.client().cards().create(board.lane("To do").getId(), "Book the venue");
 *   assertThat(board.titlesIn("To do")).containsExactly("Book the venue");
 * }
 * }</pre>
 *
 * <p>In a static field, a class's tests share one server. In an instance field, each has its own.
 */
public final class TestServer
    implements BeforeAllCallback,
        AfterAllCallback,
        BeforeEachCallback,
        AfterEachCallback,
        TestExecutionExceptionHandler {
  /** The password of everyone whom {@link #newPerson} adds. */
  public static final String PASSWORD = "a password for tests";

  private static final Duration TIMEOUT = Duration.ofMinutes(2);
  private static final Duration POLL = Duration.ofMillis(20);

  private final List<String> flags;
  private final TestClock clock = new TestClock(Instant.now().truncatedTo(ChronoUnit.SECONDS));
  private final List<TestNode> nodes = new ArrayList<>();
  private final List<Boardwire> clients = new CopyOnWriteArrayList<>();
  private final AtomicInteger names = new AtomicInteger();
  private final ServerFailures failures = new ServerFailures();
  private @Nullable TestDatabase database;
  // JUnit calls back for each nested class too.
  private int openClasses;

  /** Takes any flags of {@code boardwire serve}, such as {@code "--history-retention", "1d"}. */
  public TestServer(String... flags) {
    this.flags = List.of(flags);
  }

  @Override
  public void beforeAll(ExtensionContext context) {
    if (openClasses++ == 0) {
      start();
    }
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    if (openClasses == 0) {
      start();
    }
    // What the last test has left, such as a purge, would raise the revision in this one.
    awaitBackgroundWork();
    failures.beforeEach(context);
  }

  @Override
  public void handleTestExecutionException(ExtensionContext context, Throwable failure)
      throws Throwable {
    failures.handleTestExecutionException(context, failure);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    if (openClasses == 0) {
      stop();
    }
  }

  @Override
  public void afterAll(ExtensionContext context) {
    if (--openClasses == 0) {
      stop();
    }
  }

  /** Starts it by hand, where JUnit does not. */
  public void start() {
    database = TestDatabase.migrated();
    addNode();
    connect(adminToken());
  }

  /** Stops one that was started by hand, and drops its database. */
  public void stop() {
    clients.forEach(Boardwire::close);
    clients.clear();
    nodes.forEach(TestNode::destroy);
    nodes.clear();
    if (database != null) {
      database.close();
      database = null;
    }
  }

  /** Returns a client of the operator, who is also the first workspace's admin. */
  public Boardwire client() {
    return clients.get(0);
  }

  public String adminToken() {
    try {
      return Files.readString(node().folder().resolve(DataFolders.ADMIN_TOKEN)).strip();
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  /**
   * Waits for what the server does by itself and is due by its clock, such as purges and deadlines.
   * It does not wait for deliveries, which depend on other servers.
   */
  public void awaitBackgroundWork() {
    long start = System.nanoTime();
    for (List<String> left = unfinishedWork(); !left.isEmpty(); left = unfinishedWork()) {
      if (System.nanoTime() - start > TIMEOUT.toNanos()) {
        throw new AssertionError("The server's background work does not end: " + left);
      }
      LockSupport.parkNanos(POLL.toNanos());
    }
  }

  private List<String> unfinishedWork() {
    return nodes.stream().flatMap(node -> node.unfinishedWork().stream()).toList();
  }

  public TestClock clock() {
    return clock;
  }

  public TestDatabase database() {
    return requireNonNull(database, "The server runs only during tests: use @RegisterExtension");
  }

  /** Returns the first node. */
  public TestNode node() {
    return nodes.get(0);
  }

  /** Starts another node on the same database. */
  @CanIgnoreReturnValue
  public TestNode addNode() {
    TestNode node = new TestNode(database(), clock, flags);
    nodes.add(node);
    node.start();
    return node;
  }

  /** Connects to the first node. The client is closed with the server. */
  @CanIgnoreReturnValue
  public Boardwire connect(String token) {
    return connect(options -> options.token(token));
  }

  /** Connects to the first node, unless the options say otherwise. */
  public Boardwire connect(UnaryOperator<Boardwire.Builder> options) {
    Boardwire client = options.apply(Boardwire.builder().url(node().url())).build();
    clients.add(client);
    return client;
  }

  /** Creates a board with these lanes, as the admin. */
  public TestBoard newBoard(String... laneNames) {
    return TestBoard.create(client(), "Board " + names.incrementAndGet(), laneNames);
  }

  /** Adds a service account to the first workspace, and connects as it. */
  public TestMember newMember(WorkspaceRole role) {
    Member.Builder draft =
        Member.newBuilder()
            .setName("Member " + names.incrementAndGet())
            .setKind(MemberKind.MEMBER_KIND_SERVICE_ACCOUNT)
            .setRole(role);
    Member member =
        client()
            .members()
            .create(CreateMemberRequest.newBuilder().setMember(draft).build())
            .getMember();
    return connectAs(member, client());
  }

  /** Adds a person, who has an address and {@link #PASSWORD}, and connects as them. */
  public TestMember newPerson(String name, WorkspaceRole role) {
    String email = "person-" + names.incrementAndGet() + "@example.com";
    Member.Builder draft =
        Member.newBuilder()
            .setName(name)
            .setEmail(email)
            .setKind(MemberKind.MEMBER_KIND_PERSON)
            .setRole(role);
    Member member =
        client()
            .members()
            .create(CreateMemberRequest.newBuilder().setMember(draft).setPassword(PASSWORD).build())
            .getMember();
    return connectAs(
        member, connect(options -> options.signIn(client().auth().logIn(email, PASSWORD))));
  }

  /** With an API token, which outlasts whatever a test does to the clock. */
  private TestMember connectAs(Member member, Boardwire issuer) {
    CreateTokenResponse token = issuer.tokens().create(member.getId(), "Test");
    return new TestMember(
        member, token.getToken().getId(), token.getSecret(), connect(token.getSecret()));
  }

  /** Adds a plain member with a role on one board, and connects as it. */
  public TestMember newMember(TestBoard board, ScopeRole role) {
    TestMember member = newMember(WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    client().boards().setMember(board.id(), member.id(), role);
    return member;
  }

  /** Creates another workspace, and connects as its admin. */
  public TestMember newWorkspace() {
    String slug = "workspace-" + names.incrementAndGet();
    String token =
        client()
            .workspaces()
            .create(
                CreateWorkspaceRequest.newBuilder()
                    .setWorkspace(Workspace.newBuilder().setSlug(slug).setName(slug))
                    .build())
            .getAdminToken();
    Boardwire client = connect(token);
    WhoAmIResponse admin = client.auth().whoAmI();
    return new TestMember(admin.getMember(), admin.getToken().getId(), token, client);
  }
}

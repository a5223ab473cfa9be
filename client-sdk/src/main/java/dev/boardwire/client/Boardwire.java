package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.SignIn;
import io.grpc.ClientInterceptor;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A connection to Boardwire, with a client for each area. It is safe for many threads: make one,
 * share it, and close it at the end.
 *
 * <pre>{@code
 * try (Boardwire wire = Boardwire.fromEnvironment()) {
 *   Board board = wire.boards().create("Launch");
 *   Lane todo = wire.lanes().create(board.getId(), "To do");
 *   wire.cards().create(todo.getId(), "Book the venue");
 * }
 * }</pre>
 *
 * <p>Every call has a deadline, and within it is retried while the server is out of reach or
 * overloaded, or asks it to wait for a rate limit. A write keeps its request id across retries, so
 * it is applied once. Failures are {@link BoardwireException}s.
 */
public final class Boardwire implements AutoCloseable {
  private final Transport transport;

  private Boardwire(Transport transport) {
    this.transport = transport;
  }

  /** Connects as {@link Builder#environment} describes. */
  public static Boardwire fromEnvironment() {
    return builder().environment(System.getenv()).build();
  }

  public static Boardwire connect(String url, String token) {
    return builder().url(url).token(token).build();
  }

  public static Builder builder() {
    return new Builder();
  }

  /**
   * Returns a view of this client whose writes go around protected lanes, for a board's admin. The
   * reason is logged with each write that needs it. The two share one connection, so close only
   * this one.
   */
  public Boardwire overriding(String reason) {
    return new Boardwire(transport.overriding(reason));
  }

  public AuthClient auth() {
    return new AuthClient(transport);
  }

  public WorkspaceClient workspaces() {
    return new WorkspaceClient(transport);
  }

  public MemberClient members() {
    return new MemberClient(transport);
  }

  public TokenClient tokens() {
    return new TokenClient(transport);
  }

  public SignOnClient signOn() {
    return new SignOnClient(transport);
  }

  public RecoveryClient recovery() {
    return new RecoveryClient(transport);
  }

  public BranchClient branches() {
    return new BranchClient(transport);
  }

  public RoleClient roles() {
    return new RoleClient(transport);
  }

  public ActivityClient activities() {
    return new ActivityClient(transport);
  }

  public AuthorizationClient authorizations() {
    return new AuthorizationClient(transport);
  }

  public InstallationClient installation() {
    return new InstallationClient(transport);
  }

  public StorageClient storage() {
    return new StorageClient(transport);
  }

  public CacheClient caches() {
    return new CacheClient(transport);
  }

  public BoardClient boards() {
    return new BoardClient(transport);
  }

  public LaneClient lanes() {
    return new LaneClient(transport);
  }

  public CardClient cards() {
    return new CardClient(transport);
  }

  public LabelClient labels() {
    return new LabelClient(transport);
  }

  public ChecklistClient checklists() {
    return new ChecklistClient(transport);
  }

  public CommentClient comments() {
    return new CommentClient(transport);
  }

  public AttachmentClient attachments() {
    return new AttachmentClient(transport);
  }

  public EpicClient epics() {
    return new EpicClient(transport);
  }

  public AnchorClient anchors() {
    return new AnchorClient(transport);
  }

  public WikiClient wiki() {
    return new WikiClient(transport);
  }

  public SearchClient search() {
    return new SearchClient(transport);
  }

  public HistoryClient history() {
    return new HistoryClient(transport);
  }

  public SnapshotClient snapshots() {
    return new SnapshotClient(transport);
  }

  public TemplateClient templates() {
    return new TemplateClient(transport);
  }

  public ClaimClient claims() {
    return new ClaimClient(transport);
  }

  public FlowClient flow() {
    return new FlowClient(transport);
  }

  public PreferenceClient preferences() {
    return new PreferenceClient(transport);
  }

  public TrashClient trash() {
    return new TrashClient(transport);
  }

  public TransferClient transfer() {
    return new TransferClient(transport);
  }

  public TableClient tables() {
    return new TableClient(transport);
  }

  public RecordClient records() {
    return new RecordClient(transport);
  }

  public GridClient grids() {
    return new GridClient(transport);
  }

  public ViewClient views() {
    return new ViewClient(transport);
  }

  public RecordBoardClient recordBoards() {
    return new RecordBoardClient(transport);
  }

  public PackClient packs() {
    return new PackClient(transport);
  }

  public SessionClient sessions() {
    return new SessionClient(transport);
  }

  public InboxClient inbox() {
    return new InboxClient(transport);
  }

  public ChannelClient channels() {
    return new ChannelClient(transport);
  }

  public GateClient gates() {
    return new GateClient(transport);
  }

  public MessageClient messages() {
    return new MessageClient(transport);
  }

  public ExportClient exports() {
    return new ExportClient(transport);
  }

  public FeedClient feed() {
    return new FeedClient(transport);
  }

  /** Reaches any RPC by its descriptor, for tools that choose one at run time. */
  public GenericClient generic() {
    return new GenericClient(transport);
  }

  /** Ends every call and subscription. */
  @Override
  public void close() {
    transport.close();
  }

  /** Options for a connection. */
  public static final class Builder {
    private List<ServerAddress> addresses = List.of(ServerAddress.USUAL);
    private SignInStore signIn = SignInStore.inMemory(SignIn.getDefaultInstance());
    private @Nullable LocalServer lendsItsToken;
    private @Nullable Path authorities;
    private Duration deadline = Duration.ofSeconds(30);
    private @Nullable Duration retryWindow;
    private @Nullable Executor executor;
    private final List<ClientInterceptor> interceptors = new ArrayList<>();

    private Builder() {}

    /**
     * Sets the server: {@code grpc://HOST:PORT}, or {@code grpcs://} for TLS. With several, divided
     * by commas, the client goes on to the next when one is out of reach.
     */
    @CanIgnoreReturnValue
    public Builder url(String url) {
      addresses = Arrays.stream(url.split(",", -1)).map(ServerAddress::parse).toList();
      return this;
    }

    /** Trusts the certificates in a PEM file for {@code grpcs://}, in place of Java's own. */
    @CanIgnoreReturnValue
    public Builder trust(Path certificates) {
      authorities = certificates;
      return this;
    }

    /** Sets an API token. */
    @CanIgnoreReturnValue
    public Builder token(String token) {
      if (!token.strip().matches("[!-~]*")) {
        throw new IllegalArgumentException(
            "The token has spaces or other characters that no token has");
      }
      return signIn(SignIn.newBuilder().setAccessToken(token.strip()).build());
    }

    /** Sets the tokens of a person who has logged in. They are refreshed as they expire. */
    @CanIgnoreReturnValue
    public Builder signIn(SignIn tokens) {
      return signIn(SignInStore.inMemory(tokens));
    }

    /** Like {@link #signIn(SignIn)}, for tokens that outlive this client or that others share. */
    @CanIgnoreReturnValue
    public Builder signIn(SignInStore store) {
      signIn = store;
      lendsItsToken = null;
      return this;
    }

    /**
     * Takes the server and the token from {@code BOARDWIRE_URL} and {@code BOARDWIRE_TOKEN}. Where
     * one is not set, it is taken from the files that a server on this machine leaves in its data
     * folder. The token from there is only ever sent to that server, or to this machine. {@code
     * BOARDWIRE_CA} names a file to {@link #trust}.
     */
    @CanIgnoreReturnValue
    public Builder environment(Map<String, String> variables) {
      LocalServer local = new LocalServer(variables);
      String url = variables.getOrDefault("BOARDWIRE_URL", "");
      String token = variables.getOrDefault("BOARDWIRE_TOKEN", "");
      Optional.of(url).filter(text -> !text.isBlank()).or(local::url).ifPresent(this::url);
      Optional.ofNullable(variables.get("BOARDWIRE_CA"))
          .filter(file -> !file.isBlank())
          .map(Path::of)
          .ifPresent(this::trust);
      if (!token.isBlank()) {
        token(token);
      } else {
        lendsItsToken = local;
      }
      return this;
    }

    /** Sets how long a call may take, retries included. The default is 30 seconds. */
    @CanIgnoreReturnValue
    public Builder deadline(Duration deadline) {
      this.deadline = deadline;
      return this;
    }

    /** Gives up on a server that is out of reach sooner than at the deadline. */
    @CanIgnoreReturnValue
    public Builder retryFor(Duration window) {
      retryWindow = window;
      return this;
    }

    /** Sets where listeners run and futures complete. The default is a pool of the client's own. */
    @CanIgnoreReturnValue
    public Builder executor(Executor executor) {
      this.executor = executor;
      return this;
    }

    /** Adds a gRPC interceptor, which sees every attempt of every call. */
    @CanIgnoreReturnValue
    public Builder intercept(ClientInterceptor interceptor) {
      interceptors.add(interceptor);
      return this;
    }

    /** Returns the client. It connects when it is first used. */
    public Boardwire build() {
      SignInStore tokens =
          localToken()
              .map(token -> SignInStore.inMemory(SignIn.newBuilder().setAccessToken(token).build()))
              .orElse(signIn);
      return new Boardwire(
          new Transport(
              new Servers(addresses, authorities, interceptors),
              tokens,
              deadline,
              Objects.requireNonNullElse(retryWindow, deadline),
              executor));
    }

    /** Judged last, since the address may have been changed after the environment was read. */
    private Optional<String> localToken() {
      return Optional.ofNullable(lendsItsToken)
          .filter(
              local ->
                  addresses.stream()
                      .allMatch(address -> address.isLoopback() || local.isAt(address.toString())))
          .flatMap(LocalServer::adminToken);
    }
  }
}

package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.SignIn;
import io.grpc.ClientInterceptor;
import io.grpc.ManagedChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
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

  /** Returns a client for a server's URL and a token. Close it when it is no longer needed. */
  public static Boardwire connect(String url, String token) {
    return builder().url(url).token(token).build();
  }

  /** Starts a client with other settings than the defaults. */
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

  /** Returns the client for registering, signing in and asking who the caller is. */
  public AuthClient auth() {
    return new AuthClient(transport);
  }

  /** Returns the client for the caller's workspace and, for the operator, all others. */
  public WorkspaceClient workspaces() {
    return new WorkspaceClient(transport);
  }

  /** Returns the client for members, service accounts and invitations. */
  public MemberClient members() {
    return new MemberClient(transport);
  }

  /** Returns the client for API tokens and impersonation. */
  public TokenClient tokens() {
    return new TokenClient(transport);
  }

  /** Returns the client for single sign-on through identity providers. */
  public SignOnClient signOn() {
    return new SignOnClient(transport);
  }

  /** Returns the client for password resets and address verification. */
  public RecoveryClient recovery() {
    return new RecoveryClient(transport);
  }

  /** Returns the client for the tree of branches. */
  public BranchClient branches() {
    return new BranchClient(transport);
  }

  /** Returns the client for roles, grants and permissions. */
  public RoleClient roles() {
    return new RoleClient(transport);
  }

  /** Returns the client for the activities that need an authorization. */
  public ActivityClient activities() {
    return new ActivityClient(transport);
  }

  /** Returns the client for requesting and deciding authorizations. */
  public AuthorizationClient authorizations() {
    return new AuthorizationClient(transport);
  }

  /** Returns the client for the operator's backups, checks and keys. */
  public InstallationClient installation() {
    return new InstallationClient(transport);
  }

  /** Returns the client for storage use and quotas. */
  public StorageClient storage() {
    return new StorageClient(transport);
  }

  /** Returns the client for the nodes' caches of rights. */
  public CacheClient caches() {
    return new CacheClient(transport);
  }

  /** Returns the client for boards, their members and their custom fields. */
  public BoardClient boards() {
    return new BoardClient(transport);
  }

  /** Returns the client for the lanes of boards. */
  public LaneClient lanes() {
    return new LaneClient(transport);
  }

  /** Returns the client for cards. */
  public CardClient cards() {
    return new CardClient(transport);
  }

  /** Returns the client for the labels of boards. */
  public LabelClient labels() {
    return new LabelClient(transport);
  }

  /** Returns the client for checklists and their items. */
  public ChecklistClient checklists() {
    return new ChecklistClient(transport);
  }

  /** Returns the client for comments on cards. */
  public CommentClient comments() {
    return new CommentClient(transport);
  }

  /** Returns the client for attached files and links. */
  public AttachmentClient attachments() {
    return new AttachmentClient(transport);
  }

  /** Returns the client for epics, which group cards. */
  public EpicClient epics() {
    return new EpicClient(transport);
  }

  /** Returns the client for anchors, which pin comments to places in a card's body. */
  public AnchorClient anchors() {
    return new AnchorClient(transport);
  }

  /** Returns the client for wiki pages and their links. */
  public WikiClient wiki() {
    return new WikiClient(transport);
  }

  /** Returns the client for full-text search. */
  public SearchClient search() {
    return new SearchClient(transport);
  }

  /** Returns the client for activity, undo, redo and past states of boards. */
  public HistoryClient history() {
    return new HistoryClient(transport);
  }

  /** Returns the client for snapshots, which name points in a board's history. */
  public SnapshotClient snapshots() {
    return new SnapshotClient(transport);
  }

  /** Returns the client for board templates. */
  public TemplateClient templates() {
    return new TemplateClient(transport);
  }

  /** Returns the client for claims, by which workers share the cards of a lane. */
  public ClaimClient claims() {
    return new ClaimClient(transport);
  }

  /** Returns the client for links between cards: blockers, parents and related cards. */
  public LinkClient links() {
    return new LinkClient(transport);
  }

  /** Starts a commit: many writes that are applied in one revision, or not at all. */
  public Commit commit() {
    return new Commit(transport);
  }

  /**
   * Returns the client for commits that are given as whole requests. {@link #commit} builds one.
   */
  public CommitClient commits() {
    return new CommitClient(transport);
  }

  /** Returns the client for flow metrics, such as cycle time. */
  public FlowClient flow() {
    return new FlowClient(transport);
  }

  /** Returns the client for members' preferences. */
  public PreferenceClient preferences() {
    return new PreferenceClient(transport);
  }

  /** Returns the client for listing, restoring and purging deleted resources. */
  public TrashClient trash() {
    return new TrashClient(transport);
  }

  /** Returns the client for importing, exporting and copying boards and tables. */
  public TransferClient transfer() {
    return new TransferClient(transport);
  }

  /** Returns the client for tables, their members and their fields. */
  public TableClient tables() {
    return new TableClient(transport);
  }

  /** Returns the client for the records of tables. */
  public RecordClient records() {
    return new RecordClient(transport);
  }

  /** Returns the client for queries over tables, cards and other sources. */
  public GridClient grids() {
    return new GridClient(transport);
  }

  /** Returns the client for saved views of grids. */
  public ViewClient views() {
    return new ViewClient(transport);
  }

  /** Returns the client for boards that show a table's records as cards. */
  public RecordBoardClient recordBoards() {
    return new RecordBoardClient(transport);
  }

  /** Returns the client for installing packs of tables, views and boards. */
  public PackClient packs() {
    return new PackClient(transport);
  }

  /** Returns the client for asking people questions, and awaiting their answers. */
  public SessionClient sessions() {
    return new SessionClient(transport);
  }

  /** Returns the client for the caller's inbox. */
  public InboxClient inbox() {
    return new InboxClient(transport);
  }

  /** Returns the client for the channels through which questions reach people. */
  public ChannelClient channels() {
    return new ChannelClient(transport);
  }

  /** Returns the client for gates, which ask for approval of a card. */
  public GateClient gates() {
    return new GateClient(transport);
  }

  /** Returns the client for rules, by which boards and tables act by themselves. */
  public RuleClient rules() {
    return new RuleClient(transport);
  }

  /** Returns the client for schedules, which create cards again and again. */
  public ScheduleClient schedules() {
    return new ScheduleClient(transport);
  }

  /** Returns the client for following boards and cards. */
  public FollowClient follows() {
    return new FollowClient(transport);
  }

  /** Returns the client for publishing and subscribing to messages. */
  public MessageClient messages() {
    return new MessageClient(transport);
  }

  /** Returns the client for exports of the feed as CloudEvents. */
  public ExportClient exports() {
    return new ExportClient(transport);
  }

  /** Returns the client for the feed of changes. */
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
    private List<ServerAddress> addresses = List.of(ServerAddress.DEFAULT);
    private SignInStore signIn = SignInStore.inMemory(SignIn.getDefaultInstance());
    private @Nullable LocalServer lendsItsToken;
    private @Nullable Path authorities;
    private Duration deadline = Duration.ofSeconds(30);
    private @Nullable Duration retryWindow;
    private @Nullable Executor executor;
    private final List<ClientInterceptor> interceptors = new ArrayList<>();
    private final List<CallListener> listeners = new ArrayList<>();
    private Supplier<Map<String, String>> headers = Map::of;
    private @Nullable ManagedChannel channel;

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

    /** Signs in with stored tokens, which outlive this client or which others share. */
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

    /**
     * Adds headers to each call, such as the {@code traceparent} of the current span. They are
     * asked for once, on the thread that makes the call, and go with all its tries.
     */
    @CanIgnoreReturnValue
    public Builder headers(Supplier<Map<String, String>> headers) {
      this.headers = headers;
      return this;
    }

    /** Adds a listener that is told how each call went. */
    @CanIgnoreReturnValue
    public Builder onCall(CallListener listener) {
      listeners.add(listener);
      return this;
    }

    /**
     * Calls over a channel of your own, in place of {@link #url}, {@link #trust} and {@link
     * #intercept}. Closing the client shuts it down.
     */
    @CanIgnoreReturnValue
    public Builder channel(ManagedChannel channel) {
      this.channel = channel;
      return this;
    }

    /** Returns the client. It connects when it is first used. */
    public Boardwire build() {
      SignInStore tokens =
          localToken()
              .map(token -> SignInStore.inMemory(SignIn.newBuilder().setAccessToken(token).build()))
              .orElse(signIn);
      CallHooks hooks = new CallHooks(headers, List.copyOf(listeners));
      return new Boardwire(
          new Transport(
              channel == null
                  ? new Servers(addresses, authorities, interceptors, hooks)
                  : new Servers(channel, hooks),
              tokens,
              deadline,
              Objects.requireNonNullElse(retryWindow, deadline),
              executor));
    }

    /** Judged last, since the address may have been changed after the environment was read. */
    private Optional<String> localToken() {
      return Optional.ofNullable(channel == null ? lendsItsToken : null)
          .filter(
              local ->
                  addresses.stream()
                      .allMatch(address -> address.isLoopback() || local.isAt(address.toString())))
          .flatMap(LocalServer::adminToken);
    }
  }

  /** Returns a way to find boards, lanes, cards, tables and records by their names. */
  public Finder find() {
    return new Finder(this);
  }

  /**
   * Returns a view of this client that calls with another API token. The two share one connection,
   * so close only this one.
   */
  public Boardwire as(String token) {
    return new Boardwire(transport.as(token));
  }

  /** Returns the client for bundles of writes. */
  public BundleClient bundles() {
    return new BundleClient(transport);
  }
}

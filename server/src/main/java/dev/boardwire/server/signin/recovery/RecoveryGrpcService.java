package dev.boardwire.server.signin.recovery;

import com.google.common.base.Splitter;
import com.google.protobuf.ByteString;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.EmailCodes;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.limits.Rate;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RecoveryServiceGrpc;
import dev.boardwire.v1.RequestPasswordResetRequest;
import dev.boardwire.v1.RequestPasswordResetResponse;
import dev.boardwire.v1.RequestVerificationResponse;
import dev.boardwire.v1.ResetPasswordResponse;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.VerifyAddressRequest;
import dev.boardwire.v1.VerifyAddressResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Mails the codes for password resets and for verifying addresses, and serves their use. */
public final class RecoveryGrpcService implements RpcService, TaskHandler, AutoCloseable {
  public static final String PAGE_PATH = "/reset/";

  private static final Logger log = LoggerFactory.getLogger(RecoveryGrpcService.class);
  private static final String KIND = "account mail";
  private static final int MAX_ATTEMPTS = 8;

  /**
   * The limit on mails to one address, so that nobody can fill another's mailbox, from however many
   * addresses they ask.
   */
  private static final Rate MAILS_TO_ONE_ADDRESS = Rate.parse("5/hour");

  private record PendingMail(ChannelSender sender, ChannelMessage outgoing) {}

  private final Database database;
  private final ReadExecutor reader;
  private final WorkspaceManager workspaces;
  private final ChannelManager channels;
  private final EmailCodes codes;
  private final RateLimiter limits;
  private final Supplier<String> publicUrl;
  private final WorkerPool workers = new WorkerPool("password resets", 4, 128);

  public RecoveryGrpcService(
      Database database,
      ReadExecutor reader,
      WorkspaceManager workspaces,
      ChannelManager channels,
      EmailCodes codes,
      RateLimiter limits,
      Supplier<String> publicUrl) {
    this.database = database;
    this.reader = reader;
    this.workspaces = workspaces;
    this.channels = channels;
    this.codes = codes;
    this.limits = limits;
    this.publicUrl = publicUrl;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.blocking(
        RecoveryServiceGrpc.getRequestPasswordResetMethod(),
        workers,
        (anonymous, request) -> requestPasswordReset(request));
    rpcs.blocking(
        RecoveryServiceGrpc.getResetPasswordMethod(),
        workers,
        (anonymous, request) ->
            ResetPasswordResponse.newBuilder().setRevision(codes.resetPassword(request)).build());
    rpcs.blocking(
        RecoveryServiceGrpc.getRequestVerificationMethod(),
        workers,
        (caller, request) -> requestVerification(caller));
    rpcs.write(RecoveryServiceGrpc.getVerifyAddressMethod(), this::verifyAddress);
  }

  private VerifyAddressResponse verifyAddress(WriteContext context, VerifyAddressRequest request) {
    return VerifyAddressResponse.newBuilder()
        .setMember(codes.verifyAddress(context, request))
        .build();
  }

  /** Guards the mail channel, whose server sees every code, and has those who register verified. */
  public static void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    boolean choosesChannel =
        resource.hasWorkspace() && event.getChangedFieldsList().contains("mail_channel_id");
    if ((choosesChannel
            || (resource.hasChannel()
                && resource.getChannel().getId().equals(mailChannelId(context))))
        && !context.caller().isVouchedFor()) {
      context.require(Permission.PERMISSION_ADMINISTER);
      AccessChecks.requireUnlimited(context, "change how password resets are mailed");
    }
    if (choosesChannel && !mailChannelId(context).isEmpty() && !hasMail(context)) {
      throw Refusal.invalid(
          "workspace.mail_channel_id", "must be an SMTP or SES channel that is not disabled");
    }
    Member member = resource.getMember();
    if (event.getType() == EventType.EVENT_TYPE_CREATED
        && context.caller().isVouchedFor()
        && !member.getEmail().isEmpty()
        && !member.getEmailVerified()
        && hasMail(context)) {
      context.schedule(
          taskOf(context, EmailCodes.Purpose.VERIFICATION, member.getEmail()), Duration.ZERO);
    }
  }

  private static String mailChannelId(ReadContext context) {
    return context.get(AccessStores.WORKSPACE, context.workspaceId()).getMailChannelId();
  }

  private static boolean hasMail(ReadContext context) {
    return ChannelManager.find(context, mailChannelId(context))
        .filter(channel -> (channel.hasSmtp() || channel.hasSes()) && !channel.getDisabled())
        .isPresent();
  }

  private static Task taskOf(ReadContext context, EmailCodes.Purpose purpose, String email) {
    return new Task(
        context.workspaceId(),
        KIND,
        Ids.of(purpose.name(), email),
        ByteString.copyFromUtf8(purpose + " " + email),
        context.workspaceId(),
        0);
  }

  /** The address is looked up later, so neither the answer nor its time tells whose it is. */
  private RequestPasswordResetResponse requestPasswordReset(RequestPasswordResetRequest request) {
    enqueue(
        workspaces.serverIn(request.getWorkspace()),
        EmailCodes.Purpose.RESET,
        context -> MemberManager.normalizeEmail(request.getEmail()));
    return RequestPasswordResetResponse.getDefaultInstance();
  }

  private RequestVerificationResponse requestVerification(Caller caller) {
    enqueue(
        caller,
        EmailCodes.Purpose.VERIFICATION,
        context ->
            Optional.of(context.get(AccessStores.MEMBER, caller.memberId()).getEmail())
                .filter(email -> !email.isEmpty())
                .orElseThrow(() -> Refusal.wrongState("You have no e-mail address")));
    return RequestVerificationResponse.getDefaultInstance();
  }

  /**
   * Schedules a mail. It changes nothing in the workspace, so strangers cannot fill the log with
   * it.
   */
  private void enqueue(
      Caller caller, EmailCodes.Purpose purpose, Function<ReadContext, String> address) {
    Map.Entry<Task, Instant> due =
        reader.run(
            caller,
            context -> {
              if (!hasMail(context)) {
                throw Refusal.wrongState(
                    "This workspace sends no e-mail. An admin must choose its mail channel first");
              }
              return Map.entry(taskOf(context, purpose, address.apply(context)), context.now());
            });
    if (!limits
        .take(KIND, Ids.of(caller.workspaceId(), due.getKey().key()), MAILS_TO_ONE_ADDRESS)
        .isRefused()) {
      database.sql().execute(due.getKey().ensureAt(due.getValue()));
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public boolean delivers() {
    return true;
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofMinutes(15);
  }

  @Override
  public int busyQueues() {
    return 8;
  }

  @Override
  public Optional<Duration> run(Task task) {
    List<String> parts = Splitter.on(' ').limit(2).splitToList(task.payload().toStringUtf8());
    List<PendingMail> mails =
        reader.run(
            Caller.system(task.workspaceId()),
            context -> prepare(context, EmailCodes.Purpose.valueOf(parts.get(0)), parts.get(1)));
    try {
      for (PendingMail mail : mails) {
        mail.sender().send(mail.outgoing());
      }
    } catch (OutboundException failure) {
      if (failure.kind() == OutboundException.FailureKind.TEMPORARY
          && task.attempts() < MAX_ATTEMPTS) {
        throw new IllegalStateException(
            "A mail about an account was not taken: " + failure.detail(), failure);
      }
      log.warn("A mail about an account was given up: {}", failure.detail());
    }
    return Optional.empty();
  }

  /**
   * Prepares the mails. Where several accounts have claimed the address, its owner gets one for
   * each.
   */
  private List<PendingMail> prepare(ReadContext context, EmailCodes.Purpose purpose, String email) {
    return MemberManager.signingInWith(context, email).stream()
        .filter(
            member ->
                member.getKind() == MemberKind.MEMBER_KIND_PERSON
                    && !member.getDeactivated()
                    && hasMail(context)
                    && !AccessChecks.isDeleted(context))
        .filter(
            member ->
                purpose != EmailCodes.Purpose.RESET
                    || EmailCodes.maySetPassword(context, member.getId()))
        .flatMap(
            member ->
                channels
                    .connect(context, mailChannelId(context))
                    .map(sender -> new PendingMail(sender, messageTo(context, member, purpose)))
                    .stream())
        .toList();
  }

  private ChannelMessage messageTo(ReadContext context, Member member, EmailCodes.Purpose purpose) {
    String code = codes.issue(context, member, purpose);
    String workspace =
        Texts.line(context.get(AccessStores.WORKSPACE, context.workspaceId()).getName(), 60);
    ChannelMessage.Destination to =
        new ChannelMessage.Destination(member.getId(), member.getEmail(), member.getName());
    String ending =
        "\n\nThis is for the account @%s. If you did not ask for this, ignore it."
            .formatted(member.getHandle());
    return purpose == EmailCodes.Purpose.RESET
        ? ChannelMessage.aboutAccount(
            to,
            "Reset your password for %s\n\nFollow the link, or run \"boardwire recovery reset\" and give it this code. Either works once, within an hour.\n\n%s%s"
                .formatted(workspace, code, ending),
            publicUrl.get() + PAGE_PATH + code)
        : ChannelMessage.aboutAccount(
            to,
            "Verify your address for %s\n\nWithin a day, sign in, run \"boardwire recovery verify\" and give it this code.\n\n%s%s"
                .formatted(workspace, code, ending),
            "");
  }

  @Override
  public void close() {
    workers.close();
  }
}

package dev.boardwire.server.asking.sessions;

import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;

import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.formats.ReplyFormats;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.storage.v1.Delivery;
import dev.boardwire.storage.v1.DeliveryPurpose;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.OpenSessionResponse;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntryKind;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Terms;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Opens the sessions that callers ask for. */
public final class SessionOpener {
  /**
   * A question of {@code POST /channel/message}.
   *
   * @param recipient an outside subject, with its channel and any response_url
   */
  public record Relayed(String sessionId, String message, Recipient recipient) {}

  private final WriteExecutor writer;
  private final SessionManager sessions;
  private final ChannelRouter router;
  private final ValidationPool validation;
  private final BoardOperations boardOperations;
  private final SessionFileService files;

  public SessionOpener(
      WriteExecutor writer,
      SessionManager sessions,
      ChannelRouter router,
      ValidationPool validation,
      BoardOperations boardOperations,
      SessionFileService files) {
    this.files = files;
    this.writer = writer;
    this.sessions = sessions;
    this.router = router;
    this.validation = validation;
    this.boardOperations = boardOperations;
  }

  /** Checks a question outside the lock, and returns the command that opens it. */
  CompletableFuture<Command<OpenSessionResponse>> prepare(
      Caller caller, OpenSessionRequest request) {
    Terms terms = request.getTerms();
    boolean isQuick =
        !request.hasTemplate()
            && ReplyFormats.isQuick(terms.getReplyFormat(), terms.getDefaultAnswer());
    return validation
        .run(
            caller,
            isQuick,
            () ->
                prepare(request).toBuilder()
                    .addAllFiles(files.uploadedBy(caller, request.getUploadTokensList()))
                    .build())
        .thenApply(
            prepared ->
                context ->
                    OpenSessionResponse.newBuilder()
                        .setSession(
                            open(
                                context,
                                prepared,
                                request.getTemplate().getNeedsButtons(),
                                UnaryOperator.identity()))
                        .build());
  }

  private static Session prepare(OpenSessionRequest request) {
    String message =
        request.hasTemplate()
            ? PromptTemplates.text(request.getTemplate(), request.getMarkdown())
            : request.getMessage();
    Texts.require(request.hasTemplate() ? "template.text" : "message", message);
    return Session.newBuilder()
        .setId(request.getSessionId())
        .setMessage(message)
        .setMarkdown(request.getMarkdown())
        .setHtml(request.hasTemplate() ? PromptTemplates.html(request.getTemplate()) : "")
        .setTerms(TermsValidator.checked("terms", request.getTerms()))
        .setExecutionId(request.getExecutionId())
        .setTopic(request.getTopic())
        .setCardId(request.getCardId())
        .setTableId(request.getTableId().toLowerCase(Locale.ROOT))
        .setRecordId(request.getRecordId().toLowerCase(Locale.ROOT))
        .build();
  }

  private Session open(
      WriteContext context,
      Session prepared,
      boolean needsButtons,
      UnaryOperator<Recipient> customise) {
    String askerId = context.caller().memberId();
    Session.Builder draft =
        prepared.toBuilder()
            .setCreatorId(askerId)
            .setTerms(SubjectResolver.resolve(context, "terms", prepared.getTerms()));
    if (prepared.getTerms().getQuorum().getBarsAsker()) {
      Stream.of(askerId, context.rights().impersonatorId())
          .filter(id -> !id.isEmpty())
          .forEach(draft::addBarredMemberIds);
    }
    if (context.attribution().isAutomatic()
        && !draft
            .getCardId()
            .isEmpty()) { // A rule copies the card's text into it, so it is erased with the card.
      draft.addAboutCardIds(draft.getCardId());
    }
    Session session = draft.build();
    Optional<Session> existing = context.find(SessionStores.SESSION, session.getId());
    if (existing.isPresent()) {
      return existing
          .filter(earlier -> isSameQuestion(earlier, session))
          .orElseThrow(() -> Refusal.taken("session_id", session.getId()));
    }
    String cardId = session.getCardId();
    if (!cardId.isEmpty()) {
      Card card =
          boardOperations
              .findCard(context, cardId)
              .orElseThrow(() -> Refusal.notFound("card", cardId));
      context.require(Permission.PERMISSION_READ_BOARD, card.getBoardId(), "card", cardId);
    }
    if (!session.getTableId().isEmpty() || !session.getRecordId().isEmpty()) {
      Texts.require("table_id", session.getTableId());
      Texts.require("record_id", session.getRecordId());
      new RecordTable(TableManager.open(context, session.getTableId(), PERMISSION_READ_TABLE))
          .get(context, session.getRecordId());
    }
    router.check(context, "terms", session, needsButtons);
    SessionFileService.keep(context, session.getFilesList());
    return sessions.open(context, session, customise);
  }

  private static boolean isSameQuestion(Session one, Session other) {
    return Stream.of(
            "creator_id",
            "message",
            "html",
            "markdown",
            "files",
            "terms",
            "execution_id",
            "topic",
            "card_id",
            "record_id",
            "gate_id")
        .allMatch(field -> ProtoFields.get(one, field).equals(ProtoFields.get(other, field)));
  }

  /** Delivers a message, and first opens a free-text session of its id if there is none. */
  public Session relay(Caller caller, Relayed relayed) {
    Recipient recipient = relayed.recipient();
    OpenSessionRequest request =
        OpenSessionRequest.newBuilder()
            .setSessionId(relayed.sessionId())
            .setMessage(relayed.message())
            .setTerms(
                Terms.newBuilder()
                    .setChannelId(recipient.getChannelId())
                    .addSubjects(Subject.newBuilder().setOutsideId(recipient.getOutsideId())))
            .build();
    MessageValidator.check(request);
    Session prepared = prepare(request);
    return writer.run(
        caller,
        context -> {
          ChannelManager.get(context, recipient.getChannelId());
          Optional<Session> existing = context.find(SessionStores.SESSION, relayed.sessionId());
          return existing.isEmpty()
              ? open(context, prepared, false, placed -> withResponseUrl(placed, recipient))
              : relayAgain(context, existing.get(), prepared, recipient);
        });
  }

  /**
   * Prepares the forwarding of an earlier session's message. Only outside subjects are sent
   * another's words or address. A member could be misled by them into giving their answer away.
   */
  private Session relayAgain(
      WriteContext context, Session session, Session prepared, Recipient given) {
    if (!session.getCreatorId().equals(context.caller().memberId())) {
      throw Refusal.taken("session_id", session.getId());
    }
    if (ChannelRouter.needsProof(session)) {
      throw Refusal.denied(
          "A session with a quorum or a gate is delivered only to those whom it names");
    }
    sessions.requireOpen(context, session);
    router.check(context, "terms", prepared, false);
    SessionUpdate draft = sessions.draftOf(context, session);
    int index =
        draft
            .indexesOf(
                other ->
                    other.getMemberId().isEmpty()
                        && other.getChannelId().equals(given.getChannelId()))
            .stream()
            .findFirst()
            .orElse(session.getRecipientsCount());
    boolean isNew = index == session.getRecipientsCount();
    if (index == Limits.RECIPIENTS) {
      throw Refusal.overLimit("The session has " + Limits.RECIPIENTS + " recipients already");
    }
    if (isNew) {
      draft.session.addRecipients(
          given.toBuilder().setState(RecipientState.RECIPIENT_STATE_WAITING));
    } else {
      draft.session.setRecipients(index, withResponseUrl(session.getRecipients(index), given));
    }
    draft.note(
        isNew
            ? SessionEntryKind.SESSION_ENTRY_KIND_ESCALATED
            : SessionEntryKind.SESSION_ENTRY_KIND_REMINDED,
        draft.session.getRecipients(index),
        Texts.line(prepared.getMessage(), 2000));
    // Members were asked the first words, and what they answer must not change under them.
    if (session.getRecipientsList().stream().allMatch(other -> other.getMemberId().isEmpty())) {
      draft.session.setMessage(prepared.getMessage()).clearHtml().clearMarkdown();
    }
    draft.send(
        index,
        Delivery.newBuilder()
            .setPurpose(
                isNew
                    ? DeliveryPurpose.DELIVERY_PURPOSE_ASK
                    : DeliveryPurpose.DELIVERY_PURPOSE_ASK_AGAIN)
            .setMessage(prepared.getMessage()));
    return draft.save();
  }

  private static Recipient withResponseUrl(Recipient recipient, Recipient source) {
    // A channel's id could be a member's too, and then names that member.
    return recipient.getMemberId().isEmpty()
        ? recipient.toBuilder()
            .setResponseUrl(source.getResponseUrl())
            .setResponseUrlIsOwn(source.getResponseUrlIsOwn())
            .build()
        : recipient;
  }
}

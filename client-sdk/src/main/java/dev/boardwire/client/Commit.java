package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CommitRequest;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateCommentRequest;
import dev.boardwire.v1.CreateRecordRequest;
import dev.boardwire.v1.DeleteCardRequest;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.MutationOrBuilder;
import dev.boardwire.v1.PublishRequest;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UpdateRecordRequest;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Builds a commit: up to 1,000 writes that are applied in order and in one revision, or not at all.
 * Nothing is sent until {@link #apply}. It is for one thread.
 *
 * <pre>{@code
 * String followUpId = Keys.idOf("follow-up", refundId);
 * wire.commit()
 *     .createRecord(payoutsId, Map.of("amount", 40))
 *     .createCard(laneId, "Write to the customer").withId(followUpId).unlessExists()
 *     .createComment(followUpId, "Paid today")
 *     .publish("refunds.paid", "{\"amount\": 40}")
 *     .apply();
 * }</pre>
 *
 * <p>Every write that a commit covers has a method that takes its whole request. The commonest have
 * shortcuts.
 */
public final class Commit extends CommitSteps {
  private final Transport transport;
  private final CommitRequest.Builder request = CommitRequest.newBuilder();

  Commit(Transport transport) {
    this.transport = transport;
  }

  @Override
  Commit step(Mutation.Builder mutation) {
    FieldDescriptor field = requestFieldOf(mutation);
    request.addMutations(
        mutation.setField(field, transport.withOverride((Message) mutation.getField(field))));
    return this;
  }

  private static FieldDescriptor requestFieldOf(MutationOrBuilder mutation) {
    return Mutation.getDescriptor().findFieldByNumber(mutation.getRequestCase().getNumber());
  }

  /** Adds a card at the end of a lane. */
  @CanIgnoreReturnValue
  public Commit createCard(String laneId, String title) {
    return createCard(Card.newBuilder().setLaneId(laneId).setTitle(title).build());
  }

  /** Adds a card at the end of the lane that it names, with its values, links and other fields. */
  @CanIgnoreReturnValue
  public Commit createCard(Card card) {
    return createCard(CreateCardRequest.newBuilder().setCard(card).build());
  }

  /** Saves the named fields of a card that you read and changed, unless it has changed since. */
  @CanIgnoreReturnValue
  public Commit updateCard(Card card, String... fields) {
    return updateCard(CardClient.updateOf(card, fields));
  }

  /** Sets some of a card's custom fields, by key. An empty string clears one. */
  @CanIgnoreReturnValue
  public Commit setValues(String cardId, Map<String, ?> values) {
    return updateCard(CardClient.updateOf(cardId, values));
  }

  /** Moves a card to the end of a lane, on any board. */
  @CanIgnoreReturnValue
  public Commit moveCard(String cardId, String laneId) {
    return moveCard(MoveCardRequest.newBuilder().setCardId(cardId).setLaneId(laneId).build());
  }

  /** Puts a card in the trash. */
  @CanIgnoreReturnValue
  public Commit deleteCard(String cardId) {
    return deleteCard(DeleteCardRequest.newBuilder().setCardId(cardId).build());
  }

  /** Links two cards. The type says what the first is to the other. */
  @CanIgnoreReturnValue
  public Commit linkCards(String cardId, LinkType type, String otherCardId) {
    return linkCards(LinkClient.requestOf(cardId, type, otherCardId));
  }

  /** Comments on a card. */
  @CanIgnoreReturnValue
  public Commit createComment(String cardId, String text) {
    return createComment(
        CreateCommentRequest.newBuilder()
            .setComment(Comment.newBuilder().setCardId(cardId).setText(text))
            .build());
  }

  /** Creates a record from values by field key. */
  @CanIgnoreReturnValue
  public Commit createRecord(String tableId, Map<String, ?> values) {
    return createRecord(
        CreateRecordRequest.newBuilder()
            .setTableId(tableId)
            .putAllValues(FieldValues.ofAll(values))
            .build());
  }

  /** Sets some fields of a record. An empty string clears one. */
  @CanIgnoreReturnValue
  public Commit updateRecord(String tableId, String recordId, Map<String, ?> values) {
    return updateRecord(
        UpdateRecordRequest.newBuilder()
            .setTableId(tableId)
            .setRecordId(recordId)
            .putAllValues(FieldValues.ofAll(values))
            .build());
  }

  /** Asks a question that has been put together, and not opened. */
  @CanIgnoreReturnValue
  public Commit openSession(Question question) {
    return openSession(question.toRequest());
  }

  /** Publishes the message that has a topic, and some JSON as its data, if the commit happens. */
  @CanIgnoreReturnValue
  public Commit publish(String topic, String dataJson) {
    return publish(
        PublishRequest.newBuilder().setJson(MessageClient.messageOf(topic, dataJson)).build());
  }

  /**
   * Chooses the id of what the last step creates, so that later steps can refer to it. {@link
   * Keys#idOf} derives one from a key.
   *
   * @throws IllegalStateException if the last step does not create one thing
   */
  @CanIgnoreReturnValue
  public Commit withId(String id) {
    Mutation.Builder last = lastStep();
    FieldDescriptor field = requestFieldOf(last);
    Message created = (Message) last.getField(field);
    String name =
        last.hasDuplicateCard() ? "copy_id" : field.getName().replaceFirst("^create_", "") + "_id";
    if (created.getDescriptorForType().findFieldByName(name) == null) {
      throw new IllegalStateException(
          "The step " + field.getName() + " takes no id of your choice");
    }
    last.setField(field, Requests.with(created, name, id));
    return this;
  }

  /**
   * Skips the last step if its chosen id has created the same thing before, even if that is deleted
   * since.
   *
   * @throws IllegalStateException if there is no step yet
   */
  @CanIgnoreReturnValue
  public Commit unlessExists() {
    lastStep().setUnlessExists(true);
    return this;
  }

  private Mutation.Builder lastStep() {
    if (request.getMutationsCount() == 0) {
      throw new IllegalStateException("The commit has no step yet");
    }
    return request.getMutationsBuilder(request.getMutationsCount() - 1);
  }

  /**
   * Requires that a board, or a card or anything else on one, is at a version before the first
   * step.
   */
  @CanIgnoreReturnValue
  public Commit ifAtVersion(String id, long version) {
    request.addPreconditionsBuilder().getAtVersionBuilder().setId(id).setVersion(version);
    return this;
  }

  /** Requires that a record has not changed since you read it. */
  @CanIgnoreReturnValue
  public Commit ifUnchanged(TableRecord record) {
    request
        .addPreconditionsBuilder()
        .getAtVersionBuilder()
        .setTableId(record.getTableId())
        .setId(record.getId())
        .setVersion(record.getVersion());
    return this;
  }

  /** Requires that a card has not been edited or moved since you read it. */
  @CanIgnoreReturnValue
  public Commit ifUnchanged(Card card) {
    return ifAtVersion(card.getId(), card.getVersion());
  }

  /** Requires that you still hold the claim that a card shows. */
  @CanIgnoreReturnValue
  public Commit ifClaimHeld(Card claimed) {
    request
        .addPreconditionsBuilder()
        .getClaimHeldBuilder()
        .setCardId(claimed.getId())
        .setClaimId(claimed.getClaim().getId());
    return this;
  }

  /**
   * Requires that a card is approved as you read it: the latest approval that it shows as current
   * still is.
   *
   * @throws IllegalArgumentException if it shows no current approval
   */
  @CanIgnoreReturnValue
  public Commit ifApproved(Card card) {
    CardApproval approval =
        card.getApprovalsList().stream()
            .filter(CardApproval::getCurrent)
            .reduce((earlier, later) -> later)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "#" + card.getNumber() + " has no current approval"));
    request
        .addPreconditionsBuilder()
        .getApprovalCurrentBuilder()
        .setCardId(card.getId())
        .setSessionId(approval.getSessionId());
    return this;
  }

  /** Chooses the request id, under which a repeat within a day gets the first result. */
  @CanIgnoreReturnValue
  public Commit requestId(String id) {
    request.setRequestId(id);
    return this;
  }

  /** Returns the request that {@link #apply} would send. */
  public CommitRequest toRequest() {
    return request.build();
  }

  /**
   * Applies all the steps, and returns their results in order.
   *
   * @throws BoardwireException if a step or a precondition is refused. Its message names which, and
   *     nothing has changed
   */
  @CanIgnoreReturnValue
  public CommitResponse apply() {
    return new CommitClient(transport).apply(toRequest());
  }

  /** Applies all the steps without blocking, and fails as {@link #apply} does. */
  public CompletableFuture<CommitResponse> applyAsync() {
    return new CommitClient(transport).applyAsync(toRequest());
  }

  /**
   * Tries the commit and returns what it would, but stores nothing.
   *
   * @throws BoardwireException if {@link #apply} would be refused now
   */
  @CanIgnoreReturnValue
  public CommitResponse validate() {
    return new CommitClient(transport).apply(toRequest().toBuilder().setValidateOnly(true).build());
  }

  /**
   * Adds a record with the values of a Java one, as {@link FieldValues#ofAll(Record)} takes them.
   */
  @CanIgnoreReturnValue
  public Commit createRecord(String tableId, Record values) {
    return createRecord(tableId, FieldValues.ofAll(values));
  }

  /** Sets the fields of a record for which a Java one has components. */
  @CanIgnoreReturnValue
  public Commit updateRecord(String tableId, String recordId, Record values) {
    return updateRecord(tableId, recordId, FieldValues.ofAll(values));
  }
}

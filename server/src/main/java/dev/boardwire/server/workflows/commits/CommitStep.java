package dev.boardwire.server.workflows.commits;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.MutationResult;

/**
 * One mutation of a commit, with the command of its RPC.
 *
 * @param path names it in refusals, as {@code mutations[3].move_card}
 */
record CommitStep(String path, Mutation mutation, RpcInfo rpc, Command<? extends Message> command) {
  static FieldDescriptor fieldOf(Mutation mutation) {
    return Mutation.getDescriptor().findFieldByNumber(mutation.getRequestCase().getNumber());
  }

  static Message requestOf(Mutation mutation) {
    return (Message) mutation.getField(fieldOf(mutation));
  }

  /**
   * Returns the id that a mutation chooses for the one thing that it creates, or the empty string.
   */
  static String chosenIdOf(Mutation mutation) {
    if (mutation.hasDuplicateCard()) {
      return mutation.getDuplicateCard().getCopyId();
    }
    String name = fieldOf(mutation).getName();
    Message request = requestOf(mutation);
    FieldDescriptor id =
        name.startsWith("create_")
            ? ProtoFields.find(request, name.substring("create_".length()) + "_id")
            : null;
    return id == null ? "" : (String) request.getField(id);
  }

  /** Applies the step, and returns its result under a revision. */
  MutationResult apply(WriteContext context, long revision) {
    MutationResult.Builder result = MutationResult.newBuilder();
    try {
      context.runStep(
          path,
          rpc.permission(),
          requestOf(mutation),
          () -> {
            Message.Builder response = command.apply(context).toBuilder();
            CommonField.REVISION.set(response, revision);
            result.setField(
                MutationResult.getDescriptor()
                    .findFieldByNumber(mutation.getRequestCase().getNumber()),
                response.build());
          });
    } catch (Refusal refusal) {
      // That is thrown before the step has done anything.
      if (refusal instanceof IdRegistry.AlreadyCreated && mutation.getUnlessExists()) {
        return result.setSkipped(true).build();
      }
      throw refusal.within(path);
    }
    if (!isReversible()) {
      context.noteIrreversible();
    }
    return result.build();
  }

  /**
   * Tells whether Undo takes back all that this kind of step does. A new kind does not compile
   * until it is listed.
   */
  private boolean isReversible() {
    return switch (mutation.getRequestCase()) {
      case UPDATE_BOARD,
          CREATE_LANE,
          UPDATE_LANE,
          MOVE_LANE,
          DELETE_LANE,
          CREATE_CARD,
          UPDATE_CARD,
          MOVE_CARD,
          DELETE_CARD,
          DUPLICATE_CARD,
          BATCH_CREATE_CARDS,
          BATCH_UPDATE_CARDS,
          BATCH_MOVE_CARDS,
          LINK_CARDS,
          UNLINK_CARDS,
          CREATE_LABEL,
          UPDATE_LABEL,
          DELETE_LABEL,
          CREATE_EPIC,
          UPDATE_EPIC,
          MOVE_EPIC,
          DELETE_EPIC,
          CREATE_CHECKLIST,
          UPDATE_CHECKLIST,
          MOVE_CHECKLIST,
          DELETE_CHECKLIST,
          CREATE_CHECK_ITEM,
          UPDATE_CHECK_ITEM,
          MOVE_CHECK_ITEM,
          DELETE_CHECK_ITEM,
          CREATE_COMMENT,
          UPDATE_COMMENT,
          DELETE_COMMENT,
          CREATE_ATTACHMENT,
          UPDATE_ATTACHMENT,
          DELETE_ATTACHMENT,
          CREATE_ANCHOR,
          UPDATE_ANCHOR,
          DELETE_ANCHOR,
          CREATE_WIKI_PAGE,
          UPDATE_WIKI_PAGE,
          DELETE_WIKI_PAGE,
          CREATE_WIKI_LINK,
          DELETE_WIKI_LINK ->
          true;
      case CREATE_BOARD,
          DELETE_BOARD,
          CREATE_BOARD_FIELD,
          UPDATE_BOARD_FIELD,
          DELETE_BOARD_FIELD,
          SET_GATE,
          DELETE_GATE,
          RESTORE_TRASH_ITEM,
          CREATE_RECORD,
          UPDATE_RECORD,
          UPSERT_RECORD,
          DELETE_RECORD,
          BATCH_WRITE_RECORDS,
          ADD_RECORD,
          CLAIM_CARD,
          CLAIM_CARDS,
          RENEW_CLAIM,
          RELEASE_CLAIM,
          FAIL_CLAIM,
          RETRY_CARD,
          OPEN_SESSION,
          CANCEL_SESSION,
          PUBLISH,
          REQUEST_NOT_SET ->
          false;
    };
  }
}

package dev.boardwire.admin.commands.boards;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.boardwire.admin.commands.tables.RecordCommands;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.FieldAssignments;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import dev.boardwire.v1.CardLink;
import dev.boardwire.v1.CardLinks;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.GateOutcome;
import dev.boardwire.v1.GetCardRequest;
import dev.boardwire.v1.ReviewNote;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Prints one card, with all that is on it. */
public final class CardView extends BaseCommand {
  CardView(Invocation invocation) {
    super(invocation);
  }

  void show(Card card) {
    if (output.isJson()) {
      JsonObject json = JsonOutput.of(card);
      json.add("checklists", checklistsAsJson(card));
      json.add("attachments", JsonOutput.ofAll(wire().attachments().list(card.getId())));
      json.add("anchors", JsonOutput.ofAll(wire().anchors().list(card.getId())));
      json.add("comments", JsonOutput.ofAll(wire().comments().list(card.getId())));
      json.add("links", JsonOutput.ofAll(wire().links().get(card.getId()).getLinksList()));
      output.json(json);
      return;
    }
    UnaryOperator<String> handles = names().handles();
    output.line(
        "#"
            + card.getNumber()
            + " "
            + card.getTitle()
            + Formats.flag(card.getArchived(), " (archived)"));
    output.field("Lane", wire().lanes().get(card.getLaneId()).getName());
    output.field(
        "Review",
        Formats.list(
            Formats.of(card.getReview()),
            card.getReview().getDetail(),
            Formats.flag(
                !card.getReview().getSessionId().isEmpty(),
                "session " + card.getReview().getSessionId())));
    card.getApprovalsList().forEach(approval -> showApproval(approval, handles));
    GateOutcome outcome = card.getLastOutcome();
    if (card.hasLastOutcome()
        && card.getApprovalsList().stream()
            .noneMatch(approval -> approval.getSessionId().equals(outcome.getSessionId()))) {
      output.field(
          "Last review",
          Formats.list(
              outcome.getDecision(),
              Formats.flag(
                  outcome.getAnsweredByCount() > 0,
                  "by " + namesOf(outcome.getAnsweredByList(), handles)),
              times.of(outcome.getTime())));
      showNotes(outcome.getNotesList(), handles);
    }
    output.field(
        "Epic", card.getEpicId().isEmpty() ? "" : wire().epics().get(card.getEpicId()).getName());
    output.field(
        "Claim",
        Formats.flag(
            card.hasClaim(),
            handles.apply(card.getClaim().getHolderId())
                + ", until "
                + times.of(card.getClaim().getExpireTime())));
    output.field("Progress", card.getClaim().getProgress());
    output.field(
        "Attempts",
        Formats.list(
            Formats.flag(card.getAttempts() > 0, card.getAttempts() + " failed"),
            Formats.flag(card.getExhausted(), "exhausted")));
    output.field("Last error", card.getLastError());
    showLinks(card);
    output.field("Priority", Formats.orBlank(card.getPriority()));
    output.field("Start", times.of(card.getStart()));
    output.field(
        "Due", Formats.list(times.of(card.getDue()), Formats.flag(card.getDueComplete(), "done")));
    output.field(
        "Labels",
        card.getLabelIdsList().stream()
            .map(id -> Formats.of(wire().labels().get(id)))
            .collect(joining(", ")));
    output.field(
        "Assignees",
        Stream.concat(
                card.getAssigneeIdsList().stream().map(handles),
                card.getAssigneeNamesList().stream())
            .collect(joining(", ")));
    output.field(
        "Cover",
        Formats.list(
            card.getCover().getColor(),
            card.getCover().getImageUrl(),
            card.getCover().getAttachmentId()));
    if (card.getValuesCount() > 0) {
      RecordCommands.printValues(
          invocation, wire().boards().get(card.getBoardId()).getFieldsList(), card.getValuesMap());
    }
    if (card.hasSpecialism()) {
      output.field("Body", card.getSpecialism().getMediumCase().name().toLowerCase(Locale.ROOT));
      FieldAssignments.of(card.getSpecialism())
          .forEach(
              (path, value) -> output.field("", path.replaceFirst(".*\\.", "") + ": " + value));
    }
    output.field("Record", card.getRecordId());
    output.field(
        "Activity",
        Formats.list(
            times.of(card.getLastActivityTime()),
            Formats.of(
                wire()
                    .cards()
                    .get(GetCardRequest.newBuilder().setCardId(card.getId()).build())
                    .getTiming())));
    output.field("Id", card.getId() + ", version " + card.getVersion());
    if (!card.getDescription().isEmpty()) {
      output.line("");
      output.paragraph("", card.getDescription());
    }
    showChecklists(card, handles);
    List<Attachment> attachments = wire().attachments().list(card.getId()).toList();
    if (!attachments.isEmpty()) {
      output.line("");
      output.line("Attachments");
      attachments.forEach(
          link ->
              output.line(
                  "  "
                      + Formats.flag(
                          !link.getName().equals(Formats.whereabouts(link)), link.getName() + ": ")
                      + Formats.whereabouts(link)));
    }
    Map<String, String> places =
        wire().anchors().list(card.getId()).stream()
            .collect(
                toMap(
                    Anchor::getId,
                    anchor ->
                        " ("
                            + Formats.list(
                                AnchorPlaceOptions.describe(anchor.getPlace()),
                                Formats.flag(anchor.getResolved(), "resolved"))
                            + ")"));
    for (Comment comment : wire().comments().list(card.getId())) {
      output.line("");
      output.line(
          authorOf(comment, handles)
              + ", "
              + times.of(comment.getCreateTime())
              + places.getOrDefault(comment.getAnchorId(), ""));
      output.paragraph("  ", comment.getText());
    }
  }

  private void showLinks(Card card) {
    CardLinks links = wire().links().get(card.getId());
    UnaryOperator<String> boardNames =
        NameResolver.remembering(id -> wire().boards().get(id).getName());
    output.field(
        "Children",
        Formats.flag(
            card.getChildCount() > 0,
            card.getDoneChildCount() + " of " + card.getChildCount() + " done"));
    for (CardLink link : links.getLinksList()) {
      output.field(
          CardLinkCommand.wordsFor(link.getType()),
          "#"
              + link.getNumber()
              + " "
              + TerminalText.quote(link.getTitle())
              + (link.getBoardId().equals(card.getBoardId())
                  ? ""
                  : " on " + boardNames.apply(link.getBoardId()))
              + Formats.flag(link.getFinished(), " (finished)"));
    }
    output.field(
        "Links",
        Formats.list(
            Formats.flag(links.getUnlistedCount() > 0, links.getUnlistedCount() + " more"),
            Formats.flag(
                links.getHiddenCount() > 0, links.getHiddenCount() + " that you cannot see")));
  }

  private void showApproval(CardApproval approval, UnaryOperator<String> handles) {
    String approvers = namesOf(approval.getApproverIdsList(), handles);
    output.field(
        "Approval",
        "%s: at %s, %s, %s"
            .formatted(
                approval.getCurrent()
                    ? "current"
                    : approval.getDigest().isEmpty()
                        ? "replaced"
                        : "outdated, the card has changed",
                names().nameOfLane(approval.getGateId()),
                approvers.isEmpty() ? "with no answer" : "by " + approvers,
                times.of(approval.getTime())));
    output.field("", "session " + approval.getSessionId());
    showNotes(approval.getNotesList(), handles);
  }

  private void showNotes(List<ReviewNote> notes, UnaryOperator<String> handles) {
    notes.forEach(
        note ->
            output.field(
                "", namesOf(List.of(note.getSubjectId()), handles) + ": " + note.getText()));
  }

  private static String namesOf(List<String> subjectIds, UnaryOperator<String> handles) {
    return subjectIds.stream()
        .map(id -> Finder.isId(id) ? handles.apply(id) : id)
        .collect(joining(" and "));
  }

  private void showChecklists(Card card, UnaryOperator<String> handles) {
    for (Checklist checklist : wire().checklists().list(card.getId())) {
      output.line("");
      output.line(checklist.getName());
      for (CheckItem item : wire().checklists().listCheckItems(checklist.getId())) {
        String details =
            Formats.list(
                times.of(item.getDue()),
                handles.apply(item.getAssigneeId()),
                item.getAssigneeName());
        output.line(
            (item.getDone() ? "  [x] " : "  [ ] ")
                + item.getText()
                + Formats.flag(!details.isEmpty(), " (" + details + ")"));
      }
    }
  }

  private JsonArray checklistsAsJson(Card card) {
    JsonArray checklists = new JsonArray();
    for (Checklist checklist : wire().checklists().list(card.getId())) {
      JsonObject json = JsonOutput.of(checklist);
      json.add("items", JsonOutput.ofAll(wire().checklists().listCheckItems(checklist.getId())));
      checklists.add(json);
    }
    return checklists;
  }

  public static String authorOf(Comment comment, UnaryOperator<String> handles) {
    return Formats.list(
        handles.apply(comment.getAuthorId()),
        Formats.flag(!comment.getAuthorName().isEmpty(), comment.getAuthorName() + " (imported)"));
  }
}

package dev.boardwire.server.transfer.boards;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CaseFormat;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.api.BoardAutomations;
import dev.boardwire.server.boards.counts.EpicTree;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.CardBadges;
import dev.boardwire.server.boards.resource.RichTexts;
import dev.boardwire.server.boards.wiki.Slugs;
import dev.boardwire.server.engine.ordering.Ranks;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.WikiLink;
import dev.boardwire.v1.WikiPage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/**
 * Makes a new board of an outline. One pass gives ids and counts, and a second checks and hands
 * over the rows.
 */
public final class BoardAssembler implements PreparedBoard {

  private final BoardResources resources;
  private final BoardOutline outline;
  private final ImportSanitizer sanitizer;
  private final Board board;
  private final List<String> newIds = new ArrayList<>();
  private final Map<String, String> newIdsByKey = new HashMap<>();

  /** The cards of checklists, attachments and anchors, by their new ids. */
  private final Map<String, String> cardIds = new HashMap<>();

  private final Map<String, Badges.Builder> badges = new HashMap<>();
  private final Multiset<String> cardCounts = HashMultiset.create();
  private final Set<Integer> unusedNumbers = new HashSet<>();
  private final Multiset<String> placed = HashMultiset.create();
  private final Slugs slugs = new Slugs(new HashSet<>());
  private final Set<String> links = new HashSet<>();
  private final EpicTree epics = new EpicTree();
  private final ImportedLinks cardLinks = new ImportedLinks();
  private int nextNumber;
  private final int lastCardNumber;

  /** Starts a board from an outline. If a name is given, it takes the place of the outline's. */
  public BoardAssembler(
      BoardResources resources, BoardOutline outline, String name, ImportSanitizer sanitizer) {
    this.resources = resources;
    this.outline = outline;
    this.sanitizer = sanitizer;
    Board given = outline.board();
    board =
        resources.boards().exportedPartOf(given).toBuilder()
            .setId(Ids.next())
            .setName(name.isBlank() ? given.getName() : name)
            .addAllFields(given.getFieldsList())
            .build();
    check("board", resources.boards(), board);
    newIdsByKey.put("board " + given.getId(), board.getId());
    AtomicInteger unnumbered = new AtomicInteger();
    Multiset<String> seen = HashMultiset.create();
    outline.read(
        row -> {
          survey(placeOf(row, seen), row);
          cardLinks.survey(row);
          if (row instanceof Card card
              && (card.getNumber() < 1
                  || card.getNumber() > HIGHEST_KEPT_NUMBER
                  || !unusedNumbers.add(card.getNumber()))) {
            unnumbered.incrementAndGet();
          }
        });
    cardLinks.check();
    nextNumber = unusedNumbers.stream().max(Comparator.naturalOrder()).orElse(0);
    lastCardNumber = nextNumber + unnumbered.get();
  }

  /** Returns what a kind of thing is called in Boardwire's JSON, such as checkItems. */
  public static String memberOf(BoardResource<?> kind) {
    return CaseFormat.LOWER_UNDERSCORE.to(CaseFormat.LOWER_CAMEL, kind.store.table().getName());
  }

  private String placeOf(Message row, Multiset<String> seen) {
    String member = memberOf(resources.of(row));
    return member + "[" + seen.add(member, 1) + "]";
  }

  private void survey(String place, Message row) {
    if (newIds.size() == Limits.IMPORT_THINGS) {
      throw tooMany();
    }
    BoardResource<?> kind = resources.of(row);
    BoardResource.Parent parent = kind.parentOf(row);
    String parentId =
        parent.kind().equals(resources.boards())
            ? board.getId()
            : newIdOf(parent.kind().store.noun(), parent.idIn(row));
    if (parentId.isEmpty()) {
      throw Refusal.badFile(
          "In %s, %s: %s is not in the file"
              .formatted(place, parent.column().getName(), Texts.quote(parent.idIn(row))));
    }
    String id = Ids.next();
    newIds.add(id);
    String oldId = ProtoFields.text(row, "id");
    if (oldId.length() > 200
        || (!oldId.isEmpty() && newIdsByKey.put(kind.store.noun() + " " + oldId, id) != null)) {
      throw Refusal.badFile(
          "In %s, id: %s is used twice, or has over 200 characters"
              .formatted(place, Texts.quote(oldId)));
    }
    if (row instanceof Card card) {
      cardCounts.add(parentId, card.getArchived() ? 0 : 1);
      cardCounts.addAll(labelIdsOf(card));
    } else if (row instanceof Checklist || row instanceof Anchor) {
      cardIds.put(id, parentId);
    } else if (row instanceof CheckItem) {
      CardBadges.add(badgesOf(requireNonNull(cardIds.get(parentId))), row, 1);
    } else if (row instanceof Comment comment && !comment.getText().isBlank()) {
      CardBadges.add(badgesOf(parentId), row, 1);
    } else if (row instanceof Attachment) {
      cardIds.put(id, parentId);
      CardBadges.add(badgesOf(parentId), row, 1);
    }
  }

  public static Refusal tooMany() {
    return Refusal.overLimit(
        "A board can be imported or copied with at most %,d things on it"
            .formatted(Limits.IMPORT_THINGS));
  }

  private Badges.Builder badgesOf(String cardId) {
    return badges.computeIfAbsent(cardId, id -> Badges.newBuilder());
  }

  private String newIdOf(String noun, String oldId) {
    return oldId.isEmpty() ? "" : newIdsByKey.getOrDefault(noun + " " + oldId, "");
  }

  private List<String> labelIdsOf(Card card) {
    return card.getLabelIdsList().stream()
        .map(id -> newIdOf("label", id))
        .filter(id -> !id.isEmpty())
        .distinct()
        .toList();
  }

  @Override
  public void read(Consumer<Message> rows) {
    Iterator<String> ids = newIds.iterator();
    Multiset<String> seen = HashMultiset.create();
    outline.read(
        given -> {
          String place = placeOf(given, seen);
          BoardResource<?> kind = resources.of(given);
          Message.Builder row = kind.exportedPartOf(given).toBuilder();
          renameReferences(kind, row);
          ProtoFields.set(row, "id", ids.next());
          CommonField.BOARD_ID.set(row, board.getId());
          if (CommonField.RANK.in(row) != null) {
            ProtoFields.set(
                row,
                "rank",
                CommonField.RANK.isSet(given)
                    ? ProtoFields.get(given, "rank")
                    : Ranks.at(
                        placed.add(kind.store.noun() + kind.parentOf(given).idIn(row.build()), 1)));
          }
          if (given instanceof Card card) {
            completeLinks(card, (Card.Builder) row);
          }
          complete(row)
              .ifPresent(
                  whole -> {
                    check(place, kind, whole);
                    rows.accept(whole);
                  });
        });
    try {
      epics.check("parent_id");
    } catch (Refusal misshapen) {
      throw Refusal.badFile("In epics, " + misshapen.getMessage());
    }
  }

  /** Gives references their new ids. One to what is not there is dropped. */
  private void renameReferences(BoardResource<?> kind, Message.Builder row) {
    kind.references()
        .forEach(
            (field, target) ->
                row.setField(
                    field,
                    field.isRepeated()
                        ? ((List<?>) row.getField(field))
                            .stream()
                                .map(id -> newIdOf(target.noun(), (String) id))
                                .filter(id -> !id.isEmpty())
                                .toList()
                        : newIdOf(target.noun(), (String) row.getField(field))));
  }

  private void completeLinks(Card given, Card.Builder card) {
    cardLinks.complete(given, card, id -> !newIdOf("card", id).isEmpty());
    if (ImportedLinks.countIn(card) < ImportedLinks.countIn(given)) {
      sanitizer.warn(
          "Card %s has links to cards that are not on the board, which were left out.",
          Texts.quote(card.getTitle()));
    }
  }

  /** Drops a reference to what is on another card. */
  private String ownOf(String cardId, String id) {
    return cardId.equals(cardIds.getOrDefault(id, "")) ? id : "";
  }

  private Optional<Message> complete(Message.Builder row) {
    if (row instanceof Card.Builder card) {
      List<String> labelIds = labelIdsOf(card.build());
      if (labelIds.size() < Set.copyOf(card.getLabelIdsList()).size()) {
        sanitizer.warn(
            "Card %s has a label that the file lacks, which was left out.",
            Texts.quote(card.getTitle()));
      }
      card.clearLabelIds()
          .addAllLabelIds(labelIds)
          .setBadges(badges.getOrDefault(card.getId(), Badges.newBuilder()))
          .setNumber(unusedNumbers.remove(card.getNumber()) ? card.getNumber() : ++nextNumber);
      if (card.hasCover()) {
        card.getCoverBuilder()
            .setAttachmentId(
                ownOf(card.getId(), newIdOf("attachment", card.getCover().getAttachmentId())));
      }
      if (card.getCover().equals(Cover.getDefaultInstance())) {
        card.clearCover();
      }
      if (card.hasSpecialism()) {
        card.getSpecialismBuilder()
            .setAttachmentId(
                ownOf(card.getId(), newIdOf("attachment", card.getSpecialism().getAttachmentId())));
      }
    } else if (row instanceof Comment.Builder comment) {
      // An import from Trello keeps these, so an export can have them.
      if (comment.getText().isBlank()) {
        sanitizer.warn("Comments with no text were left out.");
        return Optional.empty();
      }
      comment.setAnchorId(ownOf(comment.getCardId(), comment.getAnchorId()));
    } else if (row instanceof Lane.Builder lane) {
      lane.setCardCount(cardCounts.count(lane.getId()));
      if (lane.getFailedLaneId().equals(lane.getId())) {
        throw Refusal.badFile(
            "In lanes, failed_lane_id: %s names itself".formatted(Texts.quote(lane.getName())));
      }
    } else if (row instanceof Label.Builder label) {
      label.setUseCount(cardCounts.count(label.getId()));
    } else if (row instanceof Epic.Builder epic) {
      epics.with(epic.build());
      return Optional.of(RichTexts.withoutEmpty(EpicTree.withDefaults(epic.build())));
    } else if (row instanceof Attachment.Builder attachment && !attachment.getCardId().isEmpty()) {
      attachment.clearEpicId();
    } else if (row instanceof Anchor.Builder anchor) {
      String assetId = newIdOf("attachment", anchor.getReference().getId());
      if (!assetId.isEmpty()) {
        anchor.getReferenceBuilder().setId(assetId);
      }
    } else if (row instanceof WikiPage.Builder page) {
      page.setSlug(slugs.take(page.build()));
    } else if (row instanceof WikiLink.Builder link) {
      link.setTargetId(newIdOf(Enums.wordFor(link.getTargetKind()), link.getTargetId()));
      if (link.getTargetId().isEmpty()) {
        sanitizer.warn("The wiki's links to what is not on the board were left out.");
      }
      if (link.getTargetId().isEmpty() || !links.add(link.getWikiPageId() + link.getTargetId())) {
        return Optional.empty();
      }
    }
    return Optional.of(row.build());
  }

  private static <M extends Message> void check(String place, BoardResource<M> kind, Message row) {
    try {
      MessageValidator.check(row);
      kind.check(kind.cast(row));
    } catch (Refusal refusal) {
      throw Refusal.badFile(
          "In "
              + place
              + ", "
              + String.valueOf(refusal.getMessage())
                  .replaceFirst("^" + kind.store.noun().replace(' ', '_') + "\\.", ""));
    }
  }

  @Override
  public Board board() {
    return board;
  }

  @Override
  public int lastCardNumber() {
    return lastCardNumber;
  }

  @Override
  public long rowCount() {
    return newIds.size();
  }

  @Override
  public List<String> warnings() {
    return sanitizer.warnings();
  }

  @Override
  public List<String> installAutomation(WriteContext context, BoardAutomations automations) {
    return automations.install(context, board.getId(), outline.automation(), this::newIdOf);
  }

  @Override
  public Map<String, String> columns() {
    return outline.columns();
  }
}

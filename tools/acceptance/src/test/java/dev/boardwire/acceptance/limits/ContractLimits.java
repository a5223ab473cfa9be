package dev.boardwire.acceptance.limits;

import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static java.util.stream.Collectors.toCollection;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.protobuf.Descriptors;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor.JavaType;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import dev.boardwire.acceptance.limits.ContractSamples.Sample;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.TableRecord;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Walks the contract's upper bounds. A value at one must be stored whole, since a column, an index
 * or a later check could be narrower; a value past it must be refused by name.
 */
abstract class ContractLimits {
  /** These name other things or have a grammar, so what is made up for them can be wrong. */
  private static final Set<String> NOT_FREE =
      namesIn(
"""
Member.preferred_channel_id Workspace.mail_channel_id Preferences.channel_id Preferences.time_zone
Activity.channel_id Activity.approver_permission Role.permissions Terms.channel_id
CardFilter.time_zone GridQuery.time_zone MeasureFlowRequest.time_zone
Table.display_key UpsertRecordRequest.match_key Sort.field Filter.field Aggregate.field
Summary.group_by GridColumn.key GridColumn.options_source Grid.source Grid.default_view_type
GridView.grid_id GridView.type QueryGridRequest.grid_id FindFilterOptionsRequest.grid_id
FindFilterOptionsRequest.key Export.entity_types Export.events SmtpSettings.host
AnswerSessionRequest.session_id CancelSessionRequest.session_id ImportWikiPageRequest.markdown
PreferenceSet.locked PreferenceSet.locked[] PreferenceSet.neutral_presets
PreferenceSet.neutral_presets[] PreferenceSet.accent_presets PreferenceSet.accent_presets[]
Decimals.values[] ViewConfig.skip_filter_columns ViewConfig.skip_filter_columns[]
GridView.config_json ReplySchema.decision_property Gate.routes[] Gate.protected_lane_ids[]
          Gate.free_field_keys Gate.free_field_keys[]
          Gate.editable_field_keys Gate.editable_field_keys[] Terms.note_required_for
          Terms.note_required_for[] OpenSessionRequest.upload_tokens
          OpenSessionRequest.upload_tokens[]
          FieldDefinition.unit WrittenFormat.time_zone FieldDefinition.formula GridQuery.view_type
          GridColumn.options_label_key RowAction.permission
""");

  /** These are taken, and then not shown as given. A slug is cut, to leave room for a number. */
  private static final Set<String> NOT_SHOWN =
      namesIn(
"""
CreateCardRequest.override_reason CreateBoardRequest.request_id Grid.id
Cursor.name WikiPage.slug Workspace.mail_channel_id Attachment.path CreateAnchorRequest.text Template.variables[]
""");

  /** One sample stands for all of these. */
  private static final Set<String> COMMON = Set.of("request_id", "page_token");

  private final Boardwire admin;
  private final ContractSamples samples;

  ContractLimits(TestServer server) {
    admin = server.client();
    samples = new ContractSamples(server);
  }

  private static Set<String> namesIn(String text) {
    return Set.of(text.strip().split("\\s+"));
  }

  /** Returns each sample with the bounds that no earlier one of its RPC has reached. */
  private Map<Sample, List<Bound>> boundsBySample() {
    Map<Sample, List<Bound>> bounds = new LinkedHashMap<>();
    Set<Bound> reached = new HashSet<>();
    samples
        .all()
        .forEach(
            sample ->
                bounds.put(
                    sample,
                    Bound.in(sample.rpc().getInputType(), path -> isIn(sample.request(), path))
                        .stream()
                        .filter(reached::add)
                        .toList()));
    return bounds;
  }

  /** A plain field can be added to any sample. Whatever else is tried, the sample must give. */
  private static boolean isIn(Message request, List<FieldDescriptor> path) {
    Message holder = request;
    for (FieldDescriptor step : path.subList(0, path.size() - 1)) {
      holder = (Message) Bound.firstOf(holder, step);
    }
    FieldDescriptor field = Iterables.getLast(path);
    return holder.getAllFields().containsKey(field)
        || !(field.getJavaType() == JavaType.MESSAGE
            || field.getRealContainingOneof() != null
            || field.getOptions().getDebugRedact()
            || COMMON.contains(field.getName()));
  }

  @Test
  void valueAtABoundIsStoredAndOnePastItIsRefused() {
    assertBounds(bound -> !isCostly(bound));
  }

  static boolean isCostly(Bound bound) {
    return bound.most() >= 256 * Edges.KIBIBYTE;
  }

  void assertBounds(Predicate<Bound> isChosen) {
    List<Map.Entry<Sample, List<Bound>>> cases = List.copyOf(boundsBySample().entrySet());
    List<String> faults = Collections.synchronizedList(new ArrayList<>());

    Edges.repeat(
        cases.size(),
        index -> {
          Sample sample = cases.get(index).getKey();
          for (Bound bound : cases.get(index).getValue().stream().filter(isChosen).toList()) {
            Stream.concat(faultAt(sample, bound).stream(), faultPast(sample, bound).stream())
                .forEach(fault -> faults.add(sample.rpc().getName() + " " + fault));
          }
        });

    assertThat(cases.stream().flatMap(each -> each.getValue().stream())).hasSizeGreaterThan(200);
    assertThat(faults).isEmpty();
  }

  @Test
  void valuePastABoundThatNoSampleReachesIsRefusedToo() {
    Set<String> tried =
        boundsBySample().values().stream()
            .flatMap(List::stream)
            .map(Bound::name)
            .collect(toCollection(HashSet::new));
    long before = Edges.revisionOf(admin);
    List<String> faults = new ArrayList<>();
    // Each write of a bundle is judged as its own RPC, and its refusal is in its outcome.
    for (Descriptors.MethodDescriptor rpc :
        ContractSamples.rpcs().filter(each -> !each.getName().equals("SendBundle")).toList()) {
      Sample empty = ContractSamples.leastOf(rpc);
      for (Bound bound : Bound.in(rpc.getInputType(), path -> true)) {
        String field = bound.field().getName();
        if (tried.add(COMMON.contains(field) ? field + bound.most() : bound.name())) {
          faultPast(empty, bound).ifPresent(fault -> faults.add(rpc.getName() + " " + fault));
        }
      }
    }

    assertThat(faults).isEmpty();
    assertThat(Edges.revisionOf(admin)).isEqualTo(before);
  }

  private Optional<String> faultAt(Sample sample, Bound bound) {
    Message request = samples.complete(bound.apply(sample.request(), bound.most()));
    Message response;
    try {
      response = Edges.call(admin, sample.rpc(), request);
    } catch (BoardwireException refusal) {
      boolean isForWhatItSays =
          NOT_FREE.contains(bound.name())
              && Set.of(
                      ERROR_REASON_INVALID_ARGUMENT,
                      ERROR_REASON_NOT_FOUND,
                      ERROR_REASON_INVALID_FILE)
                  .contains(refusal.reason());
      return isForWhatItSays
          ? Optional.empty()
          : Optional.of(
              bound.name() + " at " + bound + ": " + refusal.reason() + " " + refusal.getMessage());
    }
    boolean isShown =
        sample.rpc().getName().matches("(Create|Open|Set|Save|Update|Upsert).*")
            && !bound.field().getOptions().getDebugRedact()
            // It is logged only when it overrides something.
            && !bound.field().getName().equals("override_reason")
            && !NOT_SHOWN.contains(bound.name());
    return !isShown || holds(readBack(response), bound, bound.valueIn(request))
        ? Optional.empty()
        : Optional.of(bound.name() + " at " + bound + ": not read back");
  }

  private Optional<String> faultPast(Sample sample, Bound bound) {
    Message request = samples.complete(bound.apply(sample.request(), bound.most() + 1));
    try {
      Edges.call(admin, sample.rpc(), request);
      return Optional.of(bound.name() + " past " + bound + ": taken");
    } catch (BoardwireException refusal) {
      boolean isNamed =
          refusal.fieldViolations().entrySet().stream()
              .anyMatch(
                  violation ->
                      violation.getKey().contains(bound.field().getName())
                          && violation.getValue().contains(bound.inWords()));
      return isNamed && refusal.code() == Status.Code.INVALID_ARGUMENT
          ? Optional.empty()
          : Optional.of(bound.name() + " past " + bound + ": " + refusal.getMessage());
    }
  }

  /** A write answers from memory, so its thing is read again wherever an RPC gets one by its id. */
  private Message readBack(Message response) {
    if (!(response.getField(response.getDescriptorForType().getFields().get(0))
        instanceof Message thing)) {
      return response;
    }
    Descriptor type = thing.getDescriptorForType();
    return ContractSamples.rpcs()
        .filter(rpc -> rpc.getName().startsWith("Get") && !rpc.getInputType().getFields().isEmpty())
        .filter(
            rpc ->
                rpc.getOutputType()
                    .getFields()
                    .get(0)
                    .toProto()
                    .getTypeName()
                    .equals("." + type.getFullName()))
        .filter(rpc -> type.findFieldByName("id") != null)
        .findAny()
        .map(rpc -> Edges.call(admin, rpc, requestFor(rpc.getInputType(), thing)))
        .orElse(response);
  }

  private static Message requestFor(Descriptor get, Message thing) {
    Descriptor type = thing.getDescriptorForType();
    Message.Builder request = DynamicMessage.newBuilder(get);
    // A record is named by its table too.
    boolean isRecord = type.equals(TableRecord.getDescriptor());
    if (isRecord) {
      request.setField(
          get.findFieldByName("table_id"), thing.getField(type.findFieldByName("table_id")));
    }
    return request
        .setField(get.getFields().get(isRecord ? 1 : 0), thing.getField(type.findFieldByName("id")))
        .build();
  }

  private static boolean holds(Object shown, Bound bound, Object given) {
    if (shown instanceof Message message) {
      return message.getAllFields().values().stream().anyMatch(each -> holds(each, bound, given));
    }
    if (shown instanceof List<?> items) {
      return (bound.unit() == Bound.Unit.ITEMS && items.size() == bound.most())
          || items.stream().anyMatch(item -> holds(item, bound, given));
    }
    return shown.equals(given);
  }
}

package dev.boardwire.acceptance.limits;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;

import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.GenericClient;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.SpreadsheetBody;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Good requests, whose bounded fields are then grown one at a time.
 *
 * <p>Beside {@link Marks}, a text can have {@code %} for its index in a list, {@code !} for a
 * number that is never used twice, and {@code $name} for the id of a thing, which is made when it
 * is first named. So {@code $lane%} gives each item a lane, and {@code $lane!} a new one each time.
 */
final class ContractSamples {
  private static final String REQUESTS =
"""
CreateWorkspace workspace {slug: 'w!' name: 'W'}
CreateMember member {name: 'M' kind: MEMBER_KIND_SERVICE_ACCOUNT}
CreateMember member {name: 'M' kind: MEMBER_KIND_PERSON email: 'm!@example.com'} password: '*a password'
CreateToken token {name: 'T' board_ids: '$board%'}
Impersonate member_id: '$member' reason: 'R'
CreateBoard request_id: '!' board {name: 'B' settings {client_json: '["*"]'}}
ImportBoard chunk: '{"lists": [], "cards": []}'
ImportTable name: 'T' chunk: 'Name\\nTea'
DuplicateBoard board_id: '$board1'
CreateLane lane {board_id: '$board' name: 'L' client_json: '["*"]'}
CreateLabel label {board_id: '$board' name: 'L!'}
CreateCard card {lane_id: '$lane' title: 'C' client_json: '["*"]' assignee_ids: '$member%' label_ids: '$label%' blocker_ids: '$card%' related_ids: '$card%' cover {image_url: 'URL/*'}}
CreateCard card {lane_id: '$lane' title: 'C' specialism {task {} url: 'URL/*' client_json: '["*"]'}}
CreateCard card {lane_id: '$lane' title: 'C' specialism {image {}}}
CreateCard card {lane_id: '$lane' title: 'C' specialism {audio {}}}
CreateCard card {lane_id: '$lane' title: 'C' specialism {script {}}}
CreateCard card {lane_id: '$lane' title: 'C' specialism {spreadsheet {}}}
CreateCard card {lane_id: '$widelane' title: 'C' values {key: 'f%' value {text: 'V'}}}
MoveCard card_id: '$card'
CreateChecklist checklist {card_id: '$card' name: 'C'}
CreateCheckItem check_item {checklist_id: '$checklist' text: 'I'}
CreateComment comment {card_id: '$card' text: 'C'}
CreateAttachment attachment {card_id: '$card' url: 'URL/*'}
CreateAnchor anchor {card_id: '$sheet' place {cells {row: 1}} reference {id: 'R' data_json: '["*"]'}}
CreateEpic epic {board_id: '$board' name: 'E' content {markdown: 'M'}}
CreateEpic epic {board_id: '$board' name: 'E' content {slate_json: '[{"children":[{"text":"*"}]}]'}}
CreateWikiPage wiki_page {board_id: '$board' name: 'P!' slug: 'p!~' content {markdown: 'M'}}
CreateWikiPage wiki_page {board_id: '$board' name: 'P!' content {slate_json: '[{"children":[{"text":"*"}]}]'}}
ImportWikiPage board_id: '$board' markdown: 'M' name: 'P!'
CreateSnapshot snapshot {board_id: '$board' name: 'S'}
SaveTemplate board_id: '$board1' name: 'T!'
UpdateDefaultPreferences defaults {preferences {accent {hue: 1} favicon_url: 'URL/*' favicon_dark_url: 'URL/*' logomark_url: 'URL/*' logomark_dark_url: 'URL/*' placeholder_url: 'URL/*' logos {light_url: 'URL/*' dark_url: 'URL/*'} chart_colors: '#112233'}} update_mask {paths: ['preferences.accent', 'preferences.zoom', 'preferences.time_zone', 'preferences.channel_id', 'preferences.favicon_url', 'preferences.favicon_dark_url', 'preferences.logomark_url', 'preferences.logomark_dark_url', 'preferences.placeholder_url', 'preferences.layout', 'preferences.logos', 'preferences.chart_colors', 'locked', 'neutral_presets', 'accent_presets']}
CreateTable table {name: 'T' fields {key: 'f%~' label: 'F%'}}
CreateField table_id: '$table!' field {label: 'F' type: FIELD_TYPE_SELECT options {name: 'O%'}}
CreateBoardField board_id: '$board!' field {key: 'f~' label: 'F' type: FIELD_TYPE_SELECT options {name: 'O%'}}
CreateRecord table_id: '$widetable' values {key: 'f%' value {text: 'V!'}}
UpsertRecord table_id: '$widetable' match_key: 'f0' values {key: 'f%' value {text: 'V!'}}
ComputeScores score {weights: '1^' threshold: '1^'}
ComputeScores score {weights: '1'} rows {values: '1^'}
CreateView view {grid_id: '$widetable' name: 'V!' config {sort {field: 'f%'} highlights {condition {field: 'f0' operator: FILTER_OPERATOR_IS_NULL} attributes {key: 'a%' value: 'A'}}}}
CreateGrid grid {source: '$widetable' name: 'G!' default_sort {field: 'f%'} view_types {name: 't%' roles: WORKSPACE_ROLE_ADMIN settings {name: 's%' column_types: FIELD_TYPE_TEXT}}}
CreateGrid grid {source: '$table' name: 'G!' columns {key: 'name' options {name: 'O%'}}}
QueryGrid grid_id: '$table' query {config_json: '{}^'} summary {aggregates {function: AGGREGATE_FUNCTION_COUNT field: 'name'}}
FindFilterOptions grid_id: '$table' key: 'name'
ApplyPack json: '{"boards": [{"name": "P", "description": "*"}]}'
OpenSession message: 'M' terms {subjects {member_id: '$member%'} reply_format {one_of {values: 'c%'}}}
OpenSession template {text: 'T' variables {key: 'v%' value: 'V'}} terms {subjects {outside_id: 'O'} channel_id: '$channel' reply_format {schema {json: '{"title": "*"}'}}}
AnswerSession session_id: '$session!' reply {text: 'T'}
AnswerSession session_id: '$schemasession!' reply {json: '{"a": "*"}'}
CancelSession session_id: '$session!'
SetGate gate {id: '$lane!' asks_assignees: true routes {answered: true lane_id: '$lane' topic: 't~'}}
CreateChannel channel {id: 'c!' metadata_json: '{"a": "*"}' capabilities {} webhook {endpoint_url: 'URL/*' forward_url: 'URL/*'}}
CreateChannel channel {id: 'c!' slack {base_url: 'URL/*'}} credentials {bot_token: '~' signing_secret: '~'}
CreateChannel channel {id: 'c!' teams {}} credentials {webhook_url: 'URL/*'}
CreateChannel channel {id: 'c!' ses {from: '* <a@example.com>' region: 'eu-~-1' base_url: 'URL/*'}} credentials {access_key_id: '~' secret_access_key: '~'}
CreateChannel channel {id: 'c!' smtp {from: '* <a@example.com>' host: '127.0.0.1^'}} credentials {username: 'U' password: 'P'}
CreateExport export {id: 'e!' paused: true webhook {url: 'URL/*'} entity_types: 'card' events: 'moved'}
SaveCursor cursor {name: 'c'}
ListMessages filter {}
CreateBranch branch {name: 'B!' location: 'L' links_json: '{"a": "*"}'}
CreatePermission definition {name: 'p!'}
CreateRole role {name: 'R!' permissions: '$permission%'}
CreateActivity activity {name: 'A!' term_days: 1 approver_permission: 'manage_roles'}
CreateProvider provider {id: 'p!' issuer: 'URL/*' client_id: 'C' domains: 'd%.example.com'} client_secret: 'S'
Search query: 'Q'
MeasureFlow board_id: '$board'
ListBoards
ListCards board_id: '$board' filter {label_ids: '$label%' assignee_ids: '$member%' priorities: PRIORITY_LOW}
ListTables
ListChannels
ListSessions
ListWikiPages board_id: '$board'
""";

  private static final Pattern THING = Pattern.compile("\\$([a-z]+)[0-9]*");

  record Sample(Descriptors.MethodDescriptor rpc, Message request) {}

  private final TestServer server;
  private final Boardwire admin;
  private final Map<String, String> ids = new HashMap<>();
  private final AtomicLong numbers = new AtomicLong(1000);

  ContractSamples(TestServer server) {
    this.server = server;
    admin = server.client();
  }

  static Stream<Descriptors.MethodDescriptor> rpcs() {
    return GenericClient.services().stream().flatMap(service -> service.getMethods().stream());
  }

  Stream<Sample> all() {
    return REQUESTS.replace("URL", server.node().httpUrl()).lines().map(ContractSamples::parse);
  }

  /** A refusal lists five faults, so a request must not have that many beside the one sought. */
  static Sample leastOf(Descriptors.MethodDescriptor rpc) {
    return rpc.getName().equals("SetRecordBoard")
        ? parse(
            "SetRecordBoard record_board {id: '%1$s' tables {table_id: '%1$s'} lanes {lane_id: '%1$s'}}"
                .formatted(UUID.randomUUID()))
        : new Sample(rpc, DynamicMessage.getDefaultInstance(rpc.getInputType()));
  }

  private static Sample parse(String line) {
    String name = line.replaceFirst(" .*", "");
    Descriptors.MethodDescriptor rpc =
        rpcs().filter(each -> each.getName().equals(name)).findAny().orElseThrow();
    Message.Builder request = DynamicMessage.newBuilder(rpc.getInputType());
    try {
      TextFormat.merge(line.substring(name.length()), request);
    } catch (TextFormat.ParseException exception) {
      throw new IllegalArgumentException(line, exception);
    }
    return new Sample(rpc, request.build());
  }

  /** Returns a request without its marks, once the things that it names exist. */
  Message complete(Message request) {
    return (Message) Marks.replace(request, this::complete);
  }

  private String complete(String text) {
    String plain =
        Marks.shrink(text).replace("%", "0").replace("!", "" + numbers.incrementAndGet());
    return THING.matcher(plain).matches() ? idOf(plain) : plain;
  }

  private synchronized String idOf(String thing) {
    String id = ids.get(thing);
    if (id == null) {
      id = make(THING.matcher(thing).replaceFirst("$1"), thing.substring(1));
      ids.put(thing, id);
    }
    return id;
  }

  private String make(String kind, String name) {
    return switch (kind) {
      case "board" -> admin.boards().create(name).getId();
      case "lane" -> admin.lanes().create(idOf("$board"), name).getId();
      case "label" -> admin.labels().create(idOf("$board"), name, "").getId();
      case "card" -> admin.cards().create(idOf("$lane"), name).getId();
      case "checklist" -> admin.checklists().create(idOf("$card"), name).getId();
      case "sheet" -> sheet();
      case "member" -> member(name);
      case "table" -> admin.tables().create(name, field("Name", FIELD_TYPE_TEXT)).getId();
      case "widetable" ->
          admin.tables().create(name, mostFields().toArray(FieldDefinition.Builder[]::new)).getId();
      case "widelane" -> laneOfABoardWithTheMostFields();
      case "channel" -> Edges.addHtmlChannel(server, admin);
      case "session" -> admin.sessions().ask("me", name).open().getId();
      case "schemasession" ->
          admin.sessions().ask("me", name).schema("{\"type\": \"object\"}").open().getId();
      case "permission" -> admin.roles().createPermission(name, "").getName();
      default -> throw new IllegalArgumentException(kind);
    };
  }

  private String sheet() {
    Card.Builder card = admin.cards().create(idOf("$lane"), "Sheet").toBuilder();
    card.getSpecialismBuilder().setSpreadsheet(SpreadsheetBody.getDefaultInstance());
    return admin.cards().update(card.build(), "specialism").getId();
  }

  private String member(String name) {
    String id = Edges.addMember(admin, name);
    admin.boards().setMember(idOf("$board"), id, SCOPE_ROLE_EDITOR);
    return id;
  }

  private static Stream<FieldDefinition.Builder> mostFields() {
    return IntStream.range(0, 500)
        .mapToObj(index -> field("f" + index, FIELD_TYPE_TEXT).setUnique(index == 0));
  }

  private String laneOfABoardWithTheMostFields() {
    String boardId =
        Edges.importBoard(
            admin,
            "{\"format\": \"boardwire-board\", \"version\": 1, \"board\": {\"name\": \"Wide\", \"fields\": ["
                + Edges.joined(500, ",", index -> "{\"key\": \"f" + index + "\"}")
                + "]}}");
    return admin.lanes().create(boardId, "Lane").getId();
  }
}

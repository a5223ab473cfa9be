package dev.boardwire.acceptance.sessions;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static org.assertj.core.api.Assertions.assertThat;

import com.microsoft.playwright.Locator;
import dev.boardwire.loopback.Http;
import dev.boardwire.v1.Preferences;
import dev.boardwire.v1.Session;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * The controls that the reply page makes of JSON Schemas, in the shapes that generators give them.
 */
class ReplyFormsTest extends ReplyPageFixture {
  /** Like Pydantic's: definitions with titles, and a union with null for each optional value. */
  private static final String ORDER =
      """
      {'$defs': {
         'Address': {'title': 'Address', 'type': 'object', 'required': ['street', 'postal_code'], 'properties': {
           'street': {'title': 'Street', 'type': 'string'},
           'postal_code': {'title': 'Postal Code', 'type': 'string', 'pattern': '^[0-9]{5}$'}}},
         'Item': {'title': 'Item', 'type': 'object', 'required': ['name', 'price'], 'properties': {
           'name': {'title': 'Name', 'type': 'string'},
           'price': {'title': 'Price', 'type': 'number', 'exclusiveMinimum': 0}}},
         'Speed': {'title': 'Speed', 'type': 'string', 'enum': ['slow', 'fast']}},
       'title': 'Order', 'type': 'object', 'required': ['ship_to', 'items', 'wrap'], 'properties': {
         'ship_to': {'$ref': '#/$defs/Address', 'title': 'Where to'},
         'items': {'title': 'Items', 'type': 'array', 'items': {'$ref': '#/$defs/Item'}},
         'speed': {'$ref': '#/$defs/Speed', 'default': 'slow'},
         'copies': {'title': 'Copies', 'type': 'integer', 'default': 2},
         'tags': {'title': 'Tags', 'type': 'array', 'items': {'type': 'string'}, 'default': []},
         'due': {'title': 'Due', 'anyOf': [{'type': 'string', 'format': 'date'}, {'type': 'null'}], 'default': null},
         'wrap': {'title': 'Wrap', 'anyOf': [{'type': 'boolean'}, {'type': 'null'}]}}}""";

  /** Like Zod's: no titles on properties, unions of constants, and times only in UTC. */
  private static final String BOOKING =
      """
      {'type': 'object', 'additionalProperties': false, 'required': ['contactEmail', 'size', 'seats'], 'properties': {
        'contactEmail': {'type': 'string', 'format': 'email', 'pattern': '^[a-z]+@[a-z.]+$'},
        'size': {'anyOf': [{'type': 'string', 'const': 's', 'title': 'Small'}, {'type': 'string', 'const': 'l', 'title': 'Large'}]},
        'seats': {'anyOf': [{'type': 'integer', 'minimum': 1}, {'type': 'null'}]},
        'colour': {'type': 'string', 'enum': ['red', 'blue']},
        'scores': {'type': 'array', 'items': {'type': 'number'}, 'default': [1, 2]},
        'start': {'type': 'string', 'format': 'date-time', 'pattern': 'Z$'}}}""";

  private Session open(String schema) {
    Session session = ask(ana).schema(json(schema)).open();
    page.navigate(ana.awaitQuestion().getReplyUrl());
    return session;
  }

  private Locator input(String label) {
    return page.getByLabel(Pattern.compile("^\\s*" + label + "( .optional.)?$"));
  }

  @Test
  void nestedObjectsAndRowsKeepWhatWasTypedWhileRowsComeAndGo() {
    Session session = open(ORDER);
    assertThat(textOf("form >> nth=0")).contains("Where to").doesNotContain("JSON", "Address");

    input("Street").fill("1 Quay Road");
    input("Postal Code").fill("12345");
    for (String name : List.of("Cup", "Mistake", "Pot")) {
      input("Name").last().fill(name);
      input("Price").last().fill("4.5");
      press("Add to Items");
    }
    press("Remove Items 2");
    input("Tags").fill("gift\n\n fragile ");
    input("Due").fill("2027-02-28");
    assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);
    photograph("nested");
    input("Street").press("Enter");

    assertThat(sessions.await(session).json())
        .contains(
            json(
                "{'ship_to':{'street':'1 Quay Road','postal_code':'12345'},'items':[{'name':'Cup','price':4.5},{'name':'Pot','price':4.5}],'speed':'slow','copies':2,'tags':['gift','fragile'],'due':'2027-02-28','wrap':null}"));
    assertThat(textOf(".outcome"))
        .contains("Where to", "Street: 1 Quay Road", "Name: Pot, Price: 4.5");
    photograph("nested-answered");
  }

  @Test
  void errorsStandBesideTheirFieldsInAPersonsWords() {
    open(ORDER);

    input("Postal Code").fill("12");
    press("Add to Items");
    input("Name").last().fill("Cup");
    input("Price").last().fill("12,50");
    press("Send reply");

    assertThat(page.locator(".wrong").allInnerTexts())
        .map(text -> text.replaceAll("\\s+", " ").strip())
        .containsExactly(
            "Street Is required.",
            "Postal Code Is not written in the expected form.",
            "Price Write a number without a comma, such as 12.50 or 1200.");
    assertThat(page.locator(".wrong input").last().inputValue()).isEqualTo("12,50");
    photograph("nested-errors");
  }

  @Test
  void impossibleOptionalDateIsNeverLeftOut() {
    Session session =
        open(
            "{'properties': {'due': {'anyOf': [{'type': 'string', 'format': 'date'}, {'type': 'null'}]}}}");

    input("Due").pressSequentially("02302027");
    press("Send reply");
    assertThat(page.locator("input:invalid:visible").count()).isOne();

    Http.Reply typed = Http.submit(ana.awaitQuestion().getReplyUrl(), "field-0", "2027-02-30");
    assertThat(typed.body()).contains("Must be a day of the calendar").doesNotContain("are valid");
    assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);
  }

  @Test
  void optionalChoiceAndDefaultCanBeClearedAndATimeIsThePersonsOwn() {
    ana.client()
        .preferences()
        .update(Preferences.newBuilder().setTimeZone("Europe/Berlin").build(), "time_zone");
    Session session = open(BOOKING);
    assertThat(input("Scores").inputValue()).isEqualTo("1\n2");

    input("Contact email").fill("nobody");
    input("Large").check();
    input("Seats").fill("0");
    input("red").check();
    input("Start").fill("2027-03-28T02:30");
    press("Send reply");
    assertThat(textOf(".alert"))
        .contains(
            "Must be an e-mail address.",
            "Seats: Must be at least 1.",
            "Start: Must be a day and a time that exist");

    input("Contact email").fill("ana@example.com");
    input("Seats").clear();
    input("No answer").check();
    input("Scores").clear();
    input("Start").fill("2027-03-28T03:30");
    press("Send reply");
    assertThat(sessions.await(session).json())
        .contains(
            json(
                "{'contactEmail':'ana@example.com','size':'l','seats':null,'scores':[],'start':'2027-03-28T01:30:00Z'}"));
  }

  @Test
  void schemaThatContainsItselfGivesAFormOfBoundedSize() {
    Session session =
        open(
            """
        {'type': 'object', 'properties': {'name': {'type': ['string', 'null']},
          'left': {'$ref': '#'}, 'right': {'allOf': [{'$ref': '#'}]}, 'more': {'type': 'array', 'items': {'$ref': '#'}}}}""");

    assertThat(page.locator(".field").count()).isBetween(10, 600);
    input("Name").first().fill("Root");
    press("Send reply");

    assertThat(sessions.await(session).json()).contains(json("{'name':'Root'}"));
  }

  @Test
  void inheritedPropertiesGetFieldsAndAMissingOneIsBlamedItself() {
    Session session =
        open(
            """
      {'properties': {'card': {'type': 'string'}}, 'dependentRequired': {'card': ['address']},
       'allOf': [{'properties': {'address': {'type': 'string'}}}]}""");

    input("Card").fill("Visa");
    press("Send reply");
    assertThat(textOf(".alert")).contains("Address: Is needed");
    input("Address").fill("Quay Road");
    press("Send reply");

    assertThat(sessions.await(session).json())
        .contains(json("{'address':'Quay Road','card':'Visa'}"));
  }

  @Test
  void defaultsAreNeitherCutShortNorBroughtBackNorForcedOnAnOptionalObject() {
    String rows =
        "{'type': 'array', 'items': {'properties': {'n': {'type': 'integer'}}}, 'default': [%s]}";
    String many = String.join(",", Collections.nCopies(60, "{'n':1}"));
    Session session =
        open(
            """
      {'properties': {'few': %s, 'many': %s,
        'shipping': {'required': ['street', 'options'], 'properties': {'street': {'type': 'string'},
          'options': {'properties': {'speed': {'type': 'string', 'default': 'normal'}}}}}}}"""
                .formatted(rows.formatted("{'n':1}"), rows.formatted(many)));

    press("Remove Few 1");
    press("Send reply");

    assertThat(sessions.await(session).json()).contains(json("{'few':[],'many':[" + many + "]}"));
  }

  @Test
  void formOfOverAThousandFieldsArrivesWhole() {
    String fields =
        IntStream.range(0, 30)
            .mapToObj(index -> "'p" + index + "': {'type': 'integer', 'default': 7}")
            .collect(Collectors.joining(","));
    Session session =
        open("{'type': 'array', 'minItems': 40, 'items': {'properties': {%s}}}".formatted(fields));

    page.locator("input[type=text]").last().press("Enter");

    assertThat(Http.parse(sessions.await(session).json().orElseThrow()).findValues("p29"))
        .hasSize(40);
  }

  @Test
  void formPastTheLimitOfValuesIsRefusedAndNotCut() {
    Session session = open("{'properties': {'a': {'type': 'string'}}}");

    Http.Reply refused =
        Http.post(
            page.url(),
            "other=1&".repeat(10_000) + "field-0=last",
            "content-type",
            "application/x-www-form-urlencoded");

    assertThat(refused.body()).contains("at most 10,000 values");
    assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);
  }

  /**
   * As the JSON Schema generators of Java write a record: types in arrays, and an allOf around a
   * reference.
   */
  @Test
  void schemaOfAJavaRecordGetsRealControls() {
    Session session =
        ask(ana)
            .schema(
                Http.json(
                    """
        {'$schema': 'https://json-schema.org/draft/2020-12/schema',
         '$defs': {'Money': {'type': 'object', 'properties': {'cents': {'type': 'integer', 'format': 'int64'}, 'currency': {'type': 'string', 'enum': ['EUR', 'USD']}}, 'required': ['cents', 'currency'], 'additionalProperties': false},
                   'Money-nullable': {'anyOf': [{'type': 'null'}, {'$ref': '#/$defs/Money'}]}},
         'type': 'object', 'additionalProperties': false, 'required': ['refund'],
         'properties': {'refund': {'allOf': [{'$ref': '#/$defs/Money'}, {'description': 'What goes back'}]},
                        'fee': {'$ref': '#/$defs/Money-nullable'},
                        'paidOn': {'type': ['string', 'null'], 'format': 'date'}}}"""))
            .open();
    page.navigate(ana.awaitQuestion().getReplyUrl());

    assertThat(textOf("form >> nth=0")).contains("What goes back").doesNotContain("JSON");
    page.getByLabel("Cents").first().fill("1250");
    page.getByLabel("EUR").first().check();
    page.getByLabel("Paid on").fill("2027-03-01");
    press("Send reply");

    assertThat(sessions.await(session).json())
        .contains(Http.json("{'refund':{'cents':1250,'currency':'EUR'},'paidOn':'2027-03-01'}"));
  }
}

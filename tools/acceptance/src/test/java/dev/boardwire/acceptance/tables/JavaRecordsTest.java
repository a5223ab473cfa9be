package dev.boardwire.acceptance.tables;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_MULTI_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.AriaRole;
import dev.boardwire.acceptance.Chromium;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Form;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.WorkspaceRole;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Java's records as rows and as answers. */
class JavaRecordsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private enum Stage {
    NEW,
    IN_REVIEW
  }

  private record Order(
      String id,
      String orderNumber,
      BigDecimal price,
      int count,
      boolean paid,
      Stage stage,
      List<String> tags,
      Optional<LocalDate> due) {}

  private record Line(String item, int count) {}

  private record Refund(
      BigDecimal amount, Stage stage, Instant at, List<Line> lines, Optional<String> reason) {}

  private final Boardwire admin = server.client();
  private final String tableId =
      admin
          .tables()
          .create(
              "Orders",
              field("Order number", FIELD_TYPE_TEXT).setUnique(true),
              field("Price", FIELD_TYPE_DECIMAL),
              field("Count", FIELD_TYPE_INTEGER),
              field("Paid", FIELD_TYPE_BOOLEAN),
              field("Stage", FIELD_TYPE_SELECT, "New", "In review"),
              field("Tags", FIELD_TYPE_MULTI_SELECT, "a", "b"),
              field("Due", FIELD_TYPE_DATE))
          .getId();

  @Test
  void recordIsWrittenAndReadBackWhole() {
    Order first =
        new Order(
            null,
            "17",
            new BigDecimal("10.50"),
            2,
            true,
            Stage.IN_REVIEW,
            List.of("a", "b"),
            Optional.of(LocalDate.of(2031, 2, 3)));
    TableRecord stored = admin.records().create(tableId, first);
    assertThat(FieldValues.as(Order.class, stored))
        .usingRecursiveComparison()
        .ignoringFields("id")
        .isEqualTo(first);

    Order emptied =
        new Order(stored.getId(), "17", null, 0, false, null, List.of(), Optional.empty());
    admin.records().upsert(tableId, "order_number", emptied);
    assertThat(admin.grids().select(tableId).rows(Order.class)).containsExactly(emptied);
  }

  @Test
  void mismatchNamesTheComponent() {
    record Whole(long price) {}
    record Counted(int count) {}
    record Odd(Thread price) {}
    admin.records().create(tableId, Map.of("price", "10.50"));
    Map.of(
            Line.class,
            "Line.item needs the column item",
            Whole.class,
            "Whole.price is a Long, which cannot hold 10.50",
            Counted.class,
            "Counted.count is a int, and its value is empty",
            Odd.class,
            "Odd.price is a java.lang.Thread")
        .forEach(
            (type, message) ->
                assertThatThrownBy(() -> admin.grids().select(tableId).rows(type).toList())
                    .hasMessageContaining(message));
  }

  @Test
  void formIsMadeFromARecordFilledInAndReadAsOne() {
    TestMember person = server.newPerson("Ana", WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    Refund proposed =
        new Refund(
            new BigDecimal("99.90"),
            Stage.IN_REVIEW,
            Instant.parse("2031-02-03T04:05:00Z"),
            List.of(new Line("Tea", 2)),
            Optional.empty());
    CompletableFuture<Refund> answer =
        admin
            .sessions()
            .ask(person.member().getEmail(), "Refund?")
            .form(Refund.class, proposed)
            .awaitAsync();
    try (Page page = Chromium.newPage()) {
      page.navigate(person.awaitQuestion().getReplyUrl());
      page.getByLabel("Amount").fill("80.10");
      page.getByRole(AriaRole.BUTTON, new Page.GetByRoleOptions().setName("Send")).click();
      assertThat(answer.join())
          .usingRecursiveComparison()
          .withComparatorForType(BigDecimal::compareTo, BigDecimal.class)
          .isEqualTo(
              new Refund(
                  new BigDecimal("80.10"),
                  proposed.stage(),
                  proposed.at(),
                  proposed.lines(),
                  Optional.empty()));
    }
  }

  @Test
  void formThatIsCancelledHasNoValue() {
    Form<Line> form = admin.sessions().ask("me", "Line?").id("line").form(Line.class, null);
    admin.sessions().cancel(form.open().getId(), "");
    assertThatThrownBy(form::await).isInstanceOf(Form.NotAnswered.class);
  }
}

package dev.boardwire.acceptance.sessions;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static org.assertj.core.api.Assertions.assertThat;

import com.microsoft.playwright.Download;
import com.microsoft.playwright.Page;
import dev.boardwire.acceptance.Chromium;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Question;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.FakeProvider;
import dev.boardwire.loopback.Http;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ProviderKind;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.Reply;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.TeamsSettings;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

/** What a reviewer sees and can do on the reply page. */
class ReviewPageTest extends ReviewFixture {
  private static final String SCRIPT = "<script>document.title='ran'</script>";

  @Test
  void cardIsShownAsACardWithItsPicturesAndFiles() throws IOException {
    Card card =
        draft(
            """
        The parcel arrived **broken**. See the [order](https://shop.example.com/1042) and `SKU-7`.

        وصل الطرد مكسورًا، ونطلب رد المبلغ.

        - Vase
        - مزهرية

        | Item | Paid |
        |---|--:|
        | Vase | 120.50 |
        """);
    String checklistId = worker.client().checklists().create(card.getId(), "Checks").getId();
    worker
        .client()
        .checklists()
        .setDone(
            worker.client().checklists().createCheckItem(checklistId, "Photo received").getId(),
            true);
    worker.client().checklists().createCheckItem(checklistId, "Carrier told");
    worker.client().attachments().upload(card.getId(), picture("damage.png"));
    worker
        .client()
        .attachments()
        .upload(card.getId(), file("Quittung für März.txt", "Paid 120.50"));
    worker.client().attachments().link(card.getId(), "https://carrier.example.com/claim/7");
    worker.client().comments().create(card.getId(), "A *regular* customer");
    submit(card);

    page.navigate(linkOf(ana));

    assertThat(textOf(".place"))
        .contains(
            admin.boards().get(board.id()).getName(),
            "#1",
            "brought by " + worker.member().getName());
    assertThat(textOf(".title")).isEqualTo("Refund order 1042");
    assertThat(textOf(".card strong") + textOf(".card code")).isEqualTo("brokenSKU-7");
    assertThat(
            page.getByText("order", new Page.GetByTextOptions().setExact(true))
                .getAttribute("href"))
        .isEqualTo("https://shop.example.com/1042");
    assertThat(
            page.locator(".card .markdown > p, .card .markdown li")
                .evaluateAll("all => all.map(each => getComputedStyle(each).direction)"))
        .isEqualTo(List.of("ltr", "rtl", "ltr", "rtl"));
    assertThat(page.locator(".fields tr").allInnerTexts())
        .containsExactly("Amount\t120.5", "Method\tCard");
    assertThat(textOf(".card"))
        .contains("Checks 1 of 2", "Carrier told", "https://carrier.example.com/claim/7");
    assertThat(textOf(".comments em")).isEqualTo("regular");
    assertThat(page.locator(".buttons button small").allInnerTexts())
        .containsExactly("moves it to Approved", "moves it to To do");
    assertThat(page.locator("img").evaluate("picture => picture.naturalWidth")).isEqualTo(320);
    photograph("card");
    Download saved = page.waitForDownload(() -> page.getByText("Quittung für März.txt").click());
    assertThat(saved.suggestedFilename()).isEqualTo("Quittung für März.txt");
    assertThat(saved.path()).hasContent("Paid 120.50");
  }

  @Test
  void scriptHtmlAndSvgNeverRunAndNothingIsLoadedFromElsewhere() throws IOException {
    try (Endpoint elsewhere = new Endpoint();
        Page scripted = Chromium.newPage()) {
      Card card =
          draft(
              "%1$s\n\nA <img src=x onerror=alert(1)> [b](javascript:alert(1)) ![c](%2$s/pixel.png) ![d](drawing.svg) <JavaScript:alert(1)>\n\n[hidden]: <%2$s> 'Pay 9,000'"
                  .formatted(SCRIPT, elsewhere.url()));
      worker.client().attachments().upload(card.getId(), file("page.html", SCRIPT));
      worker
          .client()
          .attachments()
          .upload(
              card.getId(),
              file("drawing.svg", "<svg xmlns='http://www.w3.org/2000/svg'>" + SCRIPT + "</svg>"));
      worker.client().attachments().upload(card.getId(), file("disguised.png", "<html>" + SCRIPT));
      worker.client().comments().create(card.getId(), SCRIPT);
      submit(card);
      String link = linkOf(ana);

      scripted.navigate(link);

      assertThat(scripted.title()).isEqualTo("Approve this card?");
      assertThat(
              scripted.locator("main script, main svg, [onerror], a[href^=javascript i]").count())
          .isZero();
      assertThat(scripted.locator(".card .markdown").innerText())
          .contains(SCRIPT, "b (javascript:alert(1))");
      assertThat(scripted.locator(".source p").textContent()).contains("Pay 9,000");
      for (String name : List.of("page.html", "drawing.svg")) {
        assertThat(
                scripted
                    .waitForDownload(() -> scripted.locator(".files").getByText(name).click())
                    .suggestedFilename())
            .isEqualTo(name);
      }
      scripted.navigate(link + "/files/2");
      assertThat(scripted.title()).isNotEqualTo("ran");
      assertThat(scripted.locator("script").count()).isZero();
      assertThat(elsewhere.unread()).isEmpty();
    }
  }

  @Test
  void linkOpensExactlyItsOwnFilesAndOnlyWhileItsHolderCanReply() throws IOException {
    String large = "0123456789abcdef".repeat(50_000);
    Card card = draft("");
    worker.client().attachments().upload(card.getId(), file("large.txt", large));
    Session review = sessionOf(submit(card));
    String link = linkOf(ana);
    ask(ben).attach(file("other.txt", "Of another question")).open();
    String bensLink = linkOf(ben);

    assertThat(Http.get(link + "/files/0").body()).isEqualTo(large);
    assertThat(Http.send("HEAD", link + "/files/0", "").headers().firstValue("content-length"))
        .contains("800000");
    assertThat(Http.get(bensLink + "/files/0").body()).isEqualTo("Of another question");
    for (String wrong :
        List.of(
            bensLink + "/files/1",
            bensLink + "/files/-1",
            bensLink + "/files/" + review.getFiles(0).getSha256(),
            link + "x/files/0")) {
      assertThat(Http.get(wrong).status()).as(wrong).isEqualTo(404);
    }
    assertRefused(
        ERROR_REASON_NOT_FOUND,
        () ->
            ben.client()
                .sessions()
                .downloadFile(review.getId(), 0, OutputStream.nullOutputStream()));
    assertThat(
            ana.client()
                .sessions()
                .downloadFile(review.getId(), 0, OutputStream.nullOutputStream())
                .getName())
        .isEqualTo("large.txt");

    ana.client().sessions().handOn(review.getId(), ben.id(), "");
    assertThat(Http.get(link + "/files/0").status()).isEqualTo(403);
    String handedOn = linkOf(ben);
    assertThat(Http.get(handedOn + "/files/0").status()).isEqualTo(200);

    reply(ben, review, "reject");
    assertThat(Http.get(handedOn + "/files/0").status()).isEqualTo(403);
    assertThat(Http.get(handedOn).body()).contains("large.txt").doesNotContain("/files/");
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () ->
            ben.client()
                .sessions()
                .downloadFile(review.getId(), 0, OutputStream.nullOutputStream()));
  }

  @Test
  void anyQuestionCanHaveMarkdownAndFilesWhichOutliveTheSweep() throws IOException {
    Path chart = picture("chart.png");
    Question question =
        sessions
            .ask(
                ana.id(),
                "# Publish the report?\n\nSales are *up*, says {{who}}.\n\n![Sales](chart.png)")
            .id("report")
            .markdown()
            .with("who", "**[Eve](https://eve.example)**")
            .attach(chart)
            .choices("yes", "no");
    Session session = question.open();
    assertThat(question.attach(chart).toRequest().getUploadTokensCount()).isEqualTo(2);
    assertRefused(ERROR_REASON_ALREADY_EXISTS, question::open);
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> ben.client().sessions().open(question.id("stolen").toRequest()));
    Question late = ask(ben).attach(file("late.txt", "Never asked"));
    advance(Duration.ofHours(2));
    server.awaitBackgroundWork();

    page.navigate(linkOf(ana));

    assertThat(textOf("h1")).isEqualTo("Publish the report?");
    assertThat(textOf(".markdown em")).isEqualTo("up");
    assertThat(textOf(".markdown")).contains("says **[Eve](https://eve.example)**.");
    assertThat(page.locator("img").evaluate("picture => picture.naturalWidth")).isEqualTo(320);
    photograph("markdown");
    press("yes");
    ByteArrayOutputStream kept = new ByteArrayOutputStream();
    sessions.downloadFile(session.getId(), 0, kept);
    assertThat(chart).hasBinaryContent(kept.toByteArray());
    assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, late::open))
        .hasMessageContaining("Upload it again");
  }

  @Test
  void rejectionNeedsItsNoteWhichIsShownWithTheChangesWhenTheCardComesBack() {
    Gate.Builder gate = gate();
    gate.getTermsBuilder().addNoteRequiredFor("REJECT");
    admin.gates().set(gate.build());
    Card card = submit(draft("Refund the vase and the shipping."));
    page.navigate(linkOf(ana));

    press("reject");
    assertThat(textOf(".alert")).contains("has not been sent", "A note is required for \"reject\"");
    page.getByLabel("Note").fill("Shipping is not ours to refund");
    press("reject");
    assertThat(textOf(".replies")).contains("Shipping is not ours to refund");

    cards.update(
        cards.get(card.getId()).toBuilder().setDescription("Refund the vase only.").build(),
        "description");
    submit(card);
    // A later edit must not hide the one before it.
    setAmount(card, 99);
    page.navigate(linkOf(ana));

    assertThat(textOf(".history"))
        .contains(ana.member().getName() + " replied reject", "Shipping is not ours to refund");
    assertThat(String.join("|", page.locator("del").allInnerTexts()))
        .contains("shipping.", "120.5")
        .doesNotContain("vase");
    assertThat(page.locator("ins").allInnerTexts()).containsExactly("only.", "99");
    photograph("returned");
  }

  @Test
  void outdatedPageLeadsToTheNewQuestionAndKeepsWhatWasTyped() {
    admin.gates().set(gate().addEditableFieldKeys("amount").addEditableFieldKeys("method").build());
    Card card = submit(draft(""));
    String outdated = linkOf(ana);
    page.navigate(outdated);
    page.getByLabel("Note").fill("Fine by me");
    page.getByLabel("Voucher").check();
    setAmount(card, 480);

    press("approve");

    assertThat(board.titlesIn("Approved")).isEmpty();
    assertThat(textOf(".alert")).contains("The card has changed");
    assertThat(textOf("ins")).isEqualTo("480");
    assertThat(page.getByLabel("Note").inputValue()).isEqualTo("Fine by me");
    assertThat(page.getByLabel("Amount").inputValue()).isEqualTo("480");
    assertThat(page.getByLabel("Voucher").isChecked()).isTrue();
    photograph("outdated");

    page.navigate(outdated);
    page.getByText("Go to the new question").click();
    assertThat(textOf("ins")).isEqualTo("480");
    page.goBack();
    admin
        .gates()
        .set(
            GateClient.approval(
                    board.laneId("Review"),
                    board.laneId("Approved"),
                    board.laneId("To do"),
                    ben.id())
                .build());
    assertThat(Http.get(outdated).body()).doesNotContain("new question", "480");
  }

  @Test
  void editsAreCheckedBesideTheirFieldAndAnApprovalIsOfThem() {
    admin.gates().set(gate().addEditableFieldKeys("amount").build());
    Card card = submit(draft(""));
    page.navigate(linkOf(ana));
    assertThat(page.getByLabel("Amount").inputValue()).isEqualTo("120.5");

    page.getByLabel("Amount").fill("900");
    page.getByLabel("Amount").press("Enter");
    assertThat(sessionOf(card).getRepliesList()).isEmpty();
    press("approve");
    assertThat(textOf("#edit-amount-notes")).contains("above the maximum of 500");
    photograph("editable");
    page.getByLabel("Amount").fill("1,250");
    press("approve");
    assertThat(textOf("#edit-amount-notes")).contains("without a comma");
    assertThat(amountOf(card)).isEqualTo("120.5");
    page.getByLabel("Amount").fill("80.25");
    press("approve");

    assertThat(textOf(".edits")).contains("Amount from \"120.5\" to \"80.25\"");
    assertThat(amountOf(card)).isEqualTo("80.25");
    assertThat(board.titlesIn("Approved")).hasSize(1);
    assertThat(cards.get(card.getId()).getApprovalsList())
        .singleElement()
        .matches(CardApproval::getCurrent);
  }

  @Test
  void editVoidsTheOtherVoteAndAPageDrawnBeforeItCannotApprove() {
    admin.gates().set(gateOfTwo().addEditableFieldKeys("amount").build());
    Card card = submit(draft(""));
    String sessionId = card.getReview().getSessionId();
    page.navigate(linkOf(ben));
    page.getByLabel("Note").fill("As asked");
    press("approve");

    ana.client().sessions().answer(sessionId, "approve", "Without shipping", Map.of("amount", 80));
    assertThat(sessionOf(card).getRepliesList())
        .extracting(Reply::getSubjectId)
        .containsExactly(ana.id());
    assertThat(inboxOf(ben).get(0).getNote()).contains("has been edited");
    page.getByLabel("Note").fill("Agreed");
    press("approve");

    assertThat(textOf(".alert")).contains("has not been sent", "from \"120.5\" to \"80\"");
    assertThat(page.getByLabel("Amount").inputValue()).isEqualTo("80");
    assertThat(textOf(".fields ins")).isEqualTo("80");
    assertThat(amountOf(card)).isEqualTo("120.5");
    press("approve");
    assertThat(page.locator(".reply").allInnerTexts())
        .satisfiesExactly(
            first ->
                assertThat(first)
                    .contains(ana.member().getName(), "Without shipping")
                    .doesNotContain("Agreed"),
            second -> assertThat(second).contains(ben.member().getName(), "Agreed"));
    photograph("quorum");
    assertThat(amountOf(card)).isEqualTo("80");
    assertThat(Timeline.of(server, admin.sessions().get(sessionId)).kinds())
        .contains("EDITED", "VOIDED");
  }

  @Test
  void recordIsEditedAndItsOtherValuesAreShownOnlyToThoseWhoCanReadItsTable() {
    String tableId =
        admin
            .tables()
            .create(
                "Payouts",
                field("Name", FIELD_TYPE_TEXT),
                field("Status", FIELD_TYPE_SELECT, "To do", "Review", "Approved"),
                field("Sum", FIELD_TYPE_INTEGER).setMinimum(FieldValues.of(1)),
                field("Account", FIELD_TYPE_TEXT))
            .getId();
    RecordBoard.Builder held =
        RecordBoard.newBuilder()
            .setId(board.id())
            .setProperty("status")
            .addTables(RecordSource.newBuilder().setTableId(tableId).addShownKeys("sum"));
    Stream.of("To do", "Review", "Approved")
        .forEach(lane -> held.addLanesBuilder().setLaneId(board.laneId(lane)).setValue(lane));
    admin.recordBoards().set(held.build());
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> admin.gates().set(gate().addEditableFieldKeys("status").build()));
    admin.gates().set(gate().addEditableFieldKeys("sum").build());
    TableRecord record =
        admin
            .records()
            .create(
                tableId,
                Map.of("name", "Payout", "status", "To do", "sum", 100, "account", "DE02 1203"));
    Card card = submit(admin.recordBoards().addRecord(board.id(), record));

    page.navigate(linkOf(ana));
    assertThat(textOf("main")).contains("Sum\t100", "1 more value").doesNotContain("DE02");
    admin.tables().setMember(tableId, ana.id(), SCOPE_ROLE_VIEWER);
    page.reload();
    assertThat(textOf("main")).contains("DE02 1203").doesNotContain("more value");
    page.getByLabel("Sum").fill("0");
    press("approve");
    assertThat(textOf("#edit-sum-notes")).contains("below the minimum of 1");
    page.getByLabel("Sum").fill("60");
    press("approve");

    assertThat(admin.records().get(tableId, record.getId()).getValuesMap())
        .containsAllEntriesOf(FieldValues.ofAll(Map.of("sum", 60, "status", "Approved")));
    Card approved = cards.get(card.getId());
    assertThat(approved.getLaneId()).isEqualTo(board.laneId("Approved"));
    assertThat(approved.getDescription()).isEqualTo("Sum: 60");
    assertThat(approved.getApprovalsList()).singleElement().matches(CardApproval::getCurrent);
  }

  @Test
  void questionIsHandedOnFromThePage() {
    Card card = submit(draft(""));
    page.navigate(linkOf(ana));
    page.getByText("Hand this on").click();
    page.getByLabel("Their handle").fill("nobody");
    press("Hand on");
    assertThat(textOf(".alert")).contains("\"nobody\" is not a member");
    page.getByLabel("Their handle").fill("@" + ben.member().getHandle());
    page.getByLabel("Why").fill("Your customer");
    press("Hand on");

    assertThat(textOf(".notice"))
        .isEqualTo(ben.member().getName() + " has been asked in your place.");
    assertThat(page.locator("form").count()).isZero();
    page.navigate(linkOf(ben));
    assertThat(textOf(".standing-in")).contains(ana.member().getName());
    press("approve");
    assertThat(cards.get(card.getId()).getApprovals(0).getApproverIdsList())
        .containsExactly(ben.id());
  }

  @ParameterizedTest
  @EnumSource(names = {"PROVIDER_KIND_OPENID", "PROVIDER_KIND_GITHUB"})
  void memberWithNoPasswordSignsInThroughAProviderToAnswerAGroupsCard(ProviderKind kind)
      throws IOException {
    String id = kind == ProviderKind.PROVIDER_KIND_GITHUB ? "hub" : "work";
    try (Endpoint teams = new Endpoint();
        FakeProvider provider = new FakeProvider(server.clock())) {
      admin
          .signOn()
          .createProvider(
              IdentityProvider.newBuilder()
                  .setId(id)
                  .setName("Our " + id)
                  .setKind(kind)
                  .setIssuer(provider.url())
                  .setClientId(FakeProvider.CLIENT_ID)
                  .setCreatesMembers(true),
              FakeProvider.SECRET);
      admin
          .channels()
          .create(
              Channel.newBuilder().setId(id).setTeams(TeamsSettings.getDefaultInstance()).build(),
              ChannelCredentials.newBuilder().setWebhookUrl(teams.url()).build());
      Member dee =
          admin
              .members()
              .create(
                  CreateMemberRequest.newBuilder()
                      .setMember(Member.newBuilder().setName("Dee").setEmail(id + "@example.com"))
                      .build())
              .getMember();
      Session session =
          sessions
              .ask(dee.getId(), "Deploy?")
              .on(id)
              .choices("approve", "reject")
              .attach(file("plan.txt", "Plan"))
              .open();
      JsonNode card = teams.next().json();
      String link = card.findValuesAsString("url").get(0);
      assertThat(card.toString()).contains("The attached file is on the reply page");
      assertThat(Http.get(link.replace("?choice=0", "/files/0")).status()).isEqualTo(403);

      provider.signInBrowsersAs(provider.claims("stranger", "stranger@example.com"));
      page.navigate(link);
      photograph("providers");
      page.getByText("Continue with Our " + id).click();
      assertThat(textOf("main")).contains("not put to you");
      assertThat(admin.members().list())
          .extracting(Member::getEmail)
          .doesNotContain("stranger@example.com");
      assertThat(Http.get(page.url()).body()).contains("another browser");

      provider.signInBrowsersAs(provider.claims("dee", dee.getEmail()));
      page.navigate(link);
      page.getByText("Continue with Our " + id).click();
      assertThat(textOf("main")).contains("asks Dee", "Confirm your choice");
      press("approve");
      assertThat(sessions.await(session).answeredBy()).containsExactly(dee.getId());
    }
  }
}

package dev.boardwire.acceptance.boards;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.LinkTarget.LINK_TARGET_CARD;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.client.WikiClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.ExportWikiPageRequest;
import dev.boardwire.v1.ImportWikiPageRequest;
import dev.boardwire.v1.ImportWikiPageResponse;
import dev.boardwire.v1.ListWikiPageVersionsRequest;
import dev.boardwire.v1.ListWikiPagesRequest;
import dev.boardwire.v1.RichText;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.SearchHit;
import dev.boardwire.v1.WikiLink;
import dev.boardwire.v1.WikiPage;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WikiTest extends BoardFixture {
  private final WikiClient wiki = admin.wiki();

  private ImportWikiPageResponse importPage(String markdown) {
    return wiki.importPage(
        ImportWikiPageRequest.newBuilder()
            .setBoardId(board.id())
            .setMarkdown(markdown)
            .setName("File")
            .build());
  }

  private String export(WikiPage page) {
    return wiki.exportPage(ExportWikiPageRequest.newBuilder().setWikiPageId(page.getId()).build())
        .getMarkdown();
  }

  @Test
  void slugsComeFromNamesOfAnyScriptAndGetNumbersWhenTaken() {
    assertThat(
            Stream.of("Ana's Plan!", "anas plan", "Anas  plan", "План Б", "会议 记录", "हिन्दी", "!!!")
                .map(name -> wiki.createPage(board.id(), name, "").getSlug()))
        .containsExactly(
            "anas-plan", "anas-plan-1", "anas-plan-2", "план-б", "会议-记录", "हिन्दी", "page");

    WikiPage renamed =
        wiki.updatePage(
            wiki.find(board.id(), "anas-plan").orElseThrow().toBuilder().setName("Budget").build(),
            "name");
    assertThat(renamed.getSlug()).isEqualTo("anas-plan");
    assertThat(wiki.updatePage(renamed.toBuilder().clearSlug().build(), "slug").getSlug())
        .isEqualTo("budget");
  }

  @Test
  void versionsAreListedNewestFirstAlsoForACopy() {
    WikiPage page = wiki.createPage(board.id(), "Plan", "One");
    for (String text : List.of("Two", "Three")) {
      page =
          wiki.updatePage(
              page.toBuilder().setContent(RichText.newBuilder().setMarkdown(text)).build(),
              "content");
    }
    WikiPage copy =
        wiki.find(admin.transfer().copyBoard(board.id()).getBoardId(), "plan").orElseThrow();
    wiki.updatePage(
        copy.toBuilder().setContent(RichText.newBuilder().setMarkdown("Four")).build(), "content");
    Function<WikiPage, List<String>> versions =
        of ->
            wiki
                .listPageVersions(
                    ListWikiPageVersionsRequest.newBuilder()
                        .setWikiPageId(of.getId())
                        .setPageSize(1)
                        .build())
                .stream()
                .map(each -> each.getVersion() + each.getContent().getMarkdown())
                .toList();

    assertThat(versions.apply(page)).containsExactly("3Three", "2Two", "1One");
    assertThat(versions.apply(copy)).containsExactly("2Four", "1Three");
  }

  @Test
  void eachThingIsLinkedOnceAndBacklinksComeOnlyFromPagesThatTheCallerMaySee() {
    WikiPage page = wiki.createPage(board.id(), "Plan", "");
    TestBoard hidden = server.newBoard();
    TestMember editor = server.newMember(board, SCOPE_ROLE_EDITOR);
    WikiLink link = editor.client().wiki().link(page.getId(), card.getId());
    wiki.link(wiki.createPage(hidden.id(), "Secret", "").getId(), card.getId());

    assertThat(link)
        .returns(LINK_TARGET_CARD, WikiLink::getTargetKind)
        .returns(editor.id(), WikiLink::getCreatorId);
    assertThat(editor.client().wiki().listBacklinks(card.getId()))
        .containsExactly(
            link.toBuilder().setTargetName("Book the venue").setWikiPageName("Plan").build());
    assertThat(wiki.listBacklinks(card.getId())).hasSize(2);
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> wiki.link(page.getId(), card.getId()));
    assertInvalid(
        "wiki_link.target_id",
        "that you can see",
        () -> editor.client().wiki().link(page.getId(), hidden.id()));
    wiki.deleteLink(link.getId());
    wiki.link(page.getId(), card.getId());
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> admin.trash().restoreItem(link.getId()));
    wiki.deletePage(page.getId());
    assertThat(editor.client().wiki().listBacklinks(card.getId())).isEmpty();
  }

  @Test
  void markdownComesInWithItsFrontMatterAndGoesOutAsItCame() {
    ImportWikiPageResponse imported =
        importPage(
            "\uFEFF---\r\ntitle: \"Plan: B\"\r\ntags: [a, 2027]\r\ncategory: Ops\r\nlayout: post\r\n---\r\n\r\n# Steps\r\n\r\n---\r\nEnd\r\n");
    WikiPage page = imported.getWikiPage();
    WikiPage again = importPage(export(page)).getWikiPage();

    assertThat(imported.getWarningsList())
        .containsExactly("The front matter's \"layout\" was left out.");
    assertThat(List.of(page, again))
        .allSatisfy(
            each ->
                assertThat(
                        List.of(
                            each.getName(),
                            each.getCategory(),
                            each.getTagsList(),
                            each.getContent().getMarkdown()))
                    .isEqualTo(
                        List.of("Plan: B", "Ops", List.of("a", "2027"), "# Steps\n\n---\nEnd\n")));
    assertThat(
            Stream.of("# Heading\ntext", "text", "---\nA rule\n---\n")
                .map(text -> importPage(text).getWikiPage().getName()))
        .containsExactly("Heading", "File", "File");
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_FILE, () -> importPage("---\nslug: a\ntitle: a: b\n---\n")))
        .hasMessageContaining("line 3");
  }

  @Test
  void editorsDocumentIsKeptAsGivenSearchedByItsTextAndExportedAsMarkdown() {
    String slate =
        """
        [{"type": "heading-one", "children": [{"text": "Ca"}, {"text": "tering", "bold": true}]},
         {"type": "bulleted-list", "children": [{"type": "list-item", "children": [{"text": "2*3 "},
           {"type": "link", "url": "https://example.com", "children": [{"text": "menu"}]}]}]}]""";
    WikiPage blank = wiki.createPage(board.id(), "Food", "");

    WikiPage page =
        wiki.updatePage(
            blank.toBuilder().setContent(RichText.newBuilder().setSlateJson(slate)).build(),
            "content");

    assertThat(wiki.getPage(page.getId()).getContent().getSlateJson()).isEqualTo(slate);
    assertThat(admin.search().find("catering menu"))
        .extracting(SearchHit::getId)
        .containsExactly(page.getId());
    assertThat(admin.search().find("bulleted")).isEmpty();
    assertThat(export(page))
        .endsWith("---\n\n# Ca**tering**\n\n- 2\\*3 [menu](<https://example.com>)\n");
    assertInvalid(
        "wiki_page.content.slate_json",
        "is not JSON",
        () ->
            wiki.updatePage(
                page.toBuilder().setContent(RichText.newBuilder().setSlateJson("[")).build(),
                "content"));
  }

  @Test
  void linksNameOnlyWhatTheCallerMaySeeAndAListCanLeaveContentOut() {
    WikiPage page = wiki.createPage(board.id(), "Plan", "Long text");
    wiki.link(page.getId(), card.getId());
    wiki.link(page.getId(), server.newBoard("Todo").addCard("Todo", "Secret").getId());
    WikiClient viewer = server.newMember(board, ScopeRole.SCOPE_ROLE_VIEWER).client().wiki();
    assertThat(wiki.listLinks(page.getId()))
        .extracting(WikiLink::getTargetName)
        .containsExactly("Book the venue", "Secret");
    assertThat(viewer.listLinks(page.getId()))
        .extracting(WikiLink::getTargetName)
        .contains("Book the venue")
        .doesNotContain("Secret");
    assertThat(
            viewer.listPages(
                ListWikiPagesRequest.newBuilder()
                    .setBoardId(board.id())
                    .setWithoutContent(true)
                    .build()))
        .containsExactly(page.toBuilder().clearContent().build());
  }
}

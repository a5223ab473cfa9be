package dev.boardwire.acceptance.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Bytes;
import com.microsoft.playwright.Page;
import dev.boardwire.acceptance.Chromium;
import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentUrl;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ScopeRole;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Files as a page puts and gets them. */
class BrowserFilesTest {
  private static final Endpoint site = new Endpoint();

  @RegisterExtension static final TestServer server = new TestServer("--allow-origins", site.url());

  private final Boardwire admin = server.client();
  private final TestBoard board = server.newBoard("Todo");
  private final Card card = board.addCard("Todo", "Poster");

  @TempDir Path folder;

  @AfterAll
  static void stopSite() {
    site.close();
  }

  private Attachment upload(String name, byte[] content) throws IOException {
    return admin.attachments().upload(card.getId(), Files.write(folder.resolve(name), content));
  }

  private static AttachmentUrl urlOf(Boardwire client, Attachment file) {
    return client.attachments().urlsOf(List.of(file.getId())).get(0);
  }

  private static byte[] picture(String format, int width, int height) throws IOException {
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    ImageIO.write(new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB), format, content);
    return content.toByteArray();
  }

  private static Http.Reply post(String rpc, String request, String body, String token) {
    return Http.post(
        server.node().httpUrl() + "/upload/" + rpc + "?" + Http.form("request", request),
        body,
        "authorization",
        "Bearer " + token);
  }

  @Test
  void pageUploadsALargeFileShowsAThumbnailAndReadsAPart() throws IOException {
    String thumbnail =
        urlOf(admin, upload("poster.png", picture("png", 1600, 800))).getThumbnailUrl();
    site.answerWith(
        request ->
            new Endpoint.Response(
                200, "<img src='" + thumbnail + "'>", Map.of("content-type", "text/html")));
    try (Page page = Chromium.newPage()) {
      page.navigate(site.url());
      assertThat(
              page.evaluate("[document.images[0].naturalWidth, document.images[0].naturalHeight]"))
          .isEqualTo(List.of(400, 200));
      Object read =
          page.evaluate(
              """
      async ([server, token, cardId]) => {
        const headers = {authorization: 'Bearer ' + token};
        const bytes = new Uint8Array(20 << 20).map((zero, index) => index % 251);
        const request = JSON.stringify({attachment: {cardId, name: 'film.bin'}});
        const uploaded = await fetch(
          `${server}/upload/UploadAttachment?request=${encodeURIComponent(request)}`,
          {method: 'POST', headers, body: new Blob([bytes])});
        const {attachment} = await uploaded.json();
        const signed = await fetch(`${server}/boardwire.v1.AttachmentService/CreateAttachmentUrl`, {
          method: 'POST',
          headers: {...headers, 'content-type': 'application/json'},
          body: JSON.stringify({attachmentId: attachment.id})});
        const part = await fetch((await signed.json()).url, {headers: {range: 'bytes=15060000-15060002'}});
        return [part.status, part.headers.get('content-range'), ...new Uint8Array(await part.arrayBuffer())];
      }""",
              List.of(server.node().httpUrl(), server.adminToken(), card.getId()));
      assertThat(read).isEqualTo(List.of(206, "bytes 15060000-15060002/20971520", 0, 1, 2));
    }
  }

  @Test
  void addressTakesRangesAndTagsAndNeverServesAPage() throws IOException {
    String url =
        urlOf(admin, upload("page.html", "<script>alert(1)</script>".getBytes(UTF_8))).getUrl();
    Http.Reply whole = Http.get(url);
    assertThat(whole.headers().map())
        .containsEntry("content-type", List.of("application/octet-stream"))
        .containsEntry("x-content-type-options", List.of("nosniff"));
    assertThat(whole.headers().firstValue("content-security-policy").orElseThrow())
        .contains("sandbox");
    assertThat(
            Http.send(
                    "GET",
                    url,
                    "",
                    "if-none-match",
                    whole.headers().firstValue("etag").orElseThrow())
                .status())
        .isEqualTo(304);
    assertThat(Http.send("GET", url, "", "range", "bytes=-9").body()).isEqualTo("</script>");
    assertThat(Http.send("GET", url, "", "range", "bytes=99-").status()).isEqualTo(416);
    assertThat(Http.send("GET", url, "", "range", "bytes=1-6", "if-range", "\"other\"").body())
        .isEqualTo(whole.body());
    assertThat(Http.send("HEAD", url, "").headers().firstValue("content-length")).contains("25");
  }

  @Test
  void addressDiesWithItsMakersAccessItsFileOrItsTime() throws IOException {
    Attachment file = upload("a.jpg", picture("jpeg", 8, 8));
    TestMember viewer = server.newMember(board, ScopeRole.SCOPE_ROLE_VIEWER);
    AttachmentUrl viewers = urlOf(viewer.client(), file);
    AttachmentUrl admins = urlOf(admin, file);
    Function<AttachmentUrl, List<Integer>> statuses =
        urls ->
            List.of(Http.get(urls.getUrl()).status(), Http.get(urls.getThumbnailUrl()).status());
    assertThat(statuses.apply(viewers)).containsOnly(200);

    admin.boards().removeMember(board.id(), viewer.id());
    assertThat(statuses.apply(viewers)).containsOnly(404);
    admin.attachments().delete(file.getId());
    assertThat(statuses.apply(admins)).containsOnly(404);
    admin.trash().restoreItem(file.getId());
    assertThat(statuses.apply(admins)).containsOnly(200);
    server.clock().advance(Duration.ofMinutes(15));
    assertThat(statuses.apply(admins)).containsOnly(401);
  }

  @Test
  void pictureThatIsDamagedOrClaimsTooManyPixelsHasNoThumbnail() throws IOException {
    byte[] huge = picture("gif", 8, 8);
    // The width and the height follow the first comma, which starts the frame.
    int frame = Bytes.indexOf(huge, new byte[] {',', 0, 0, 0, 0, 8, 0, 8, 0});
    Arrays.fill(huge, frame + 5, frame + 9, (byte) 0x7f);
    assertThat(Http.get(urlOf(admin, upload("huge.gif", huge)).getThumbnailUrl()).body())
        .contains("only up to 50,000,000 pixels");
    assertThat(
            Http.get(
                    urlOf(admin, upload("cut.png", Arrays.copyOf(picture("png", 99, 99), 50)))
                        .getThumbnailUrl())
                .body())
        .contains("damaged");
    assertThat(urlOf(admin, upload("a.svg", "<svg/>".getBytes(UTF_8))).getThumbnailUrl()).isEmpty();
  }

  @Test
  void importIsPostedAsAFileAndRefusedAsItsRpcWouldBe() {
    String rows =
        "n,text\n"
            + IntStream.range(0, 5000)
                .mapToObj(index -> index + "," + "x".repeat(1000) + "\n")
                .collect(Collectors.joining());
    assertThat(
            Http.parse(
                    post("ImportTable", Http.json("{'name': 'Posted'}"), rows, server.adminToken())
                        .body())
                .at("/result/rows")
                .stringValue())
        .isEqualTo("5000");
    assertThat(
            post(
                "ImportTable",
                Http.json("{'name': 'Ragged'}"),
                "a,b\n1,2\n1,2,3\n",
                server.adminToken()))
        .returns(400, Http.Reply::status)
        .extracting(Http.Reply::body)
        .asString()
        .contains("Line 3");
    assertThat(
            post(
                    "UploadAttachment",
                    Http.json("{'attachment': {'cardId': '%s', 'name': 'a'}}", card.getId()),
                    "text",
                    server.newMember(board, ScopeRole.SCOPE_ROLE_VIEWER).token())
                .status())
        .isEqualTo(403);
    assertThat(post("CreateCard", "{}", "", server.adminToken()).body()).contains("ImportBoard");
    assertThat(admin.attachments().list(card.getId())).isEmpty();
  }
}

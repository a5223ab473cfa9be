package dev.boardwire.server.boards.anchors;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.AudioBody;
import dev.boardwire.v1.PdfBody;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.SpreadsheetBody;
import dev.boardwire.v1.TimeSpan;
import dev.boardwire.v1.VideoBody;
import java.util.Set;

/**
 * The rules of one type of specialism. A new type is a message in the contract's {@code
 * Specialism}, and a class here.
 */
sealed interface SpecialismRules {
  /** Returns the parts of a place that it can have, by their names in the contract. */
  Set<String> takes();

  /** Refuses a place that is beyond what its body says that it has. */
  void checkWithin(String path, Place place);

  static SpecialismRules of(Specialism body) {
    return switch (body.getMediumCase()) {
      case TASK -> new Text(body.getTask().getText());
      case SCRIPT -> new Text(body.getScript().getText());
      case IMAGE -> new Image();
      case PDF -> new Pdf(body.getPdf());
      case AUDIO -> new Audio(body.getAudio());
      case VIDEO -> new Video(body.getVideo());
      case SPREADSHEET -> new Spreadsheet(body.getSpreadsheet());
      case MEDIUM_NOT_SET ->
          throw Refusal.invalid("anchor.card_id", "has no specialism to pin an anchor to");
    };
  }

  private static void checkNoPage(String path, Place place) {
    if (place.getArea().getPage() != 0) {
      throw Refusal.invalid(path + ".area.page", "is only for a PDF");
    }
  }

  private static void checkPlayed(String path, TimeSpan time, double seconds) {
    if (seconds > 0 && AnchorGeometry.endOf(time) > seconds) {
      throw Refusal.invalid(
          path + (time.hasEndSeconds() ? ".time.end_seconds" : ".time.start_seconds"),
          "is past the end, at " + seconds + " s");
    }
  }

  /** A task or a script. */
  record Text(String text) implements SpecialismRules {
    @Override
    public Set<String> takes() {
      return Set.of("text");
    }

    @Override
    public void checkWithin(String path, Place place) {
      int length = text.codePointCount(0, text.length());
      if (length > 0 && place.getText().getEnd() > length) {
        throw Refusal.invalid(path + ".text.end", "is past the text's " + length + " characters");
      }
    }
  }

  /** The rules for images, whose units are the client's, so that an area has no bounds. */
  record Image() implements SpecialismRules {
    @Override
    public Set<String> takes() {
      return Set.of("area");
    }

    @Override
    public void checkWithin(String path, Place place) {
      checkNoPage(path, place);
    }
  }

  record Pdf(PdfBody body) implements SpecialismRules {
    @Override
    public Set<String> takes() {
      return Set.of("area");
    }

    @Override
    public void checkWithin(String path, Place place) {
      int page = place.getArea().getPage();
      if (page == 0 || (body.getPageCount() > 0 && page > body.getPageCount())) {
        throw Refusal.invalid(
            path + ".area.page",
            "must be a page, from 1"
                + (body.getPageCount() > 0 ? " to " + body.getPageCount() : ""));
      }
    }
  }

  record Audio(AudioBody body) implements SpecialismRules {
    @Override
    public Set<String> takes() {
      return Set.of("time");
    }

    @Override
    public void checkWithin(String path, Place place) {
      checkPlayed(path, place.getTime(), body.getDurationSeconds());
      if (place.getTime().getFrameRate() != 0) {
        throw Refusal.invalid(path + ".time.frame_rate", "is only for a video");
      }
    }
  }

  record Video(VideoBody body) implements SpecialismRules {
    @Override
    public Set<String> takes() {
      return Set.of("area", "time");
    }

    @Override
    public void checkWithin(String path, Place place) {
      checkNoPage(path, place);
      checkPlayed(path, place.getTime(), body.getDurationSeconds());
    }
  }

  record Spreadsheet(SpreadsheetBody body) implements SpecialismRules {
    @Override
    public Set<String> takes() {
      return Set.of("cells");
    }

    @Override
    public void checkWithin(String path, Place place) {
      String sheet = place.getCells().getSheet();
      if (body.getSheetsCount() > 0
          && body.getSheetsList().stream().noneMatch(sheet::equalsIgnoreCase)) {
        throw Refusal.invalid(
            path + ".cells.sheet",
            Texts.quote(sheet)
                + " is not one of "
                + Texts.line(String.join(", ", body.getSheetsList()), 200));
      }
    }
  }
}

package dev.boardwire.server.transfer.sheets;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import dev.boardwire.server.platform.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.dhatim.fastexcel.reader.CellAddress;

/**
 * Gives each row of a merged block its text, as a person reads it. A number stays in its first row
 * alone, so that sums hold.
 */
final class MergedCells {
  private static final int MAX_BLOCKS = 200_000;

  /** A block's first column, by its first and its last line. */
  record MergedBlock(int column, long firstLine, long lastLine) {}

  private record Filling(long lastLine, String text) {}

  private final ListMultimap<Long, MergedBlock> byFirstLine;
  private final Map<Integer, Filling> byColumn = new HashMap<>();

  /** Starts one pass over a sheet. */
  MergedCells(List<MergedBlock> blocks) {
    byFirstLine = Multimaps.index(blocks, MergedBlock::firstLine);
  }

  /** Reads the blocks of several rows in the sheet that a workbook knows by an id. */
  static List<MergedBlock> read(Path file, String sheetId) throws IOException, XMLStreamException {
    List<MergedBlock> blocks = new ArrayList<>();
    try (ZipFile archive = new ZipFile(file.toFile())) {
      List<String> parts = new ArrayList<>();
      forEach(
          archive,
          "xl/_rels/workbook.xml.rels",
          "Relationship",
          xml -> {
            if (sheetId.equals(xml.getAttributeValue(null, "Id"))) {
              parts.add("xl/" + xml.getAttributeValue(null, "Target").replaceFirst("^/xl/", ""));
            }
          });
      forEach(
          archive,
          parts.get(0),
          "mergeCell",
          xml -> {
            String[] corners = xml.getAttributeValue(null, "ref").split(":", -1);
            CellAddress first = new CellAddress(corners[0]);
            CellAddress last = new CellAddress(corners[corners.length - 1]);
            if (last.getRow() > first.getRow()
                && blocks.add(
                    new MergedBlock(first.getColumn(), first.getRow() + 1L, last.getRow() + 1L))
                && blocks.size() > MAX_BLOCKS) {
              throw Refusal.overLimit(
                  "A sheet can have at most %,d merged blocks".formatted(MAX_BLOCKS));
            }
          });
    }
    return blocks;
  }

  private static void forEach(
      ZipFile archive, String part, String element, Consumer<XMLStreamReader> consumer)
      throws IOException, XMLStreamException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    try (InputStream content = archive.getInputStream(archive.getEntry(part))) {
      for (XMLStreamReader xml = factory.createXMLStreamReader(content); xml.hasNext(); ) {
        if (xml.next() == XMLStreamConstants.START_ELEMENT && xml.getLocalName().equals(element)) {
          consumer.accept(xml);
        }
      }
    }
  }

  /** Takes the rows in order. */
  Sheet.SheetRow fill(Sheet.SheetRow row) {
    byColumn.values().removeIf(filling -> filling.lastLine() < row.number());
    List<String> cells = new ArrayList<>(row.cells());
    byColumn.forEach(
        (column, filling) -> {
          cells.addAll(Collections.nCopies(Math.max(0, column + 1 - cells.size()), ""));
          cells.set(column, filling.text());
        });
    for (MergedBlock block : byFirstLine.get(row.number())) {
      if (!row.at(block.column()).isEmpty()
          && CellKind.of(row.at(block.column())) != CellKind.NUMBER) {
        byColumn.put(block.column(), new Filling(block.lastLine(), row.at(block.column())));
      }
    }
    return new Sheet.SheetRow(row.number(), cells, row.numbers());
  }
}

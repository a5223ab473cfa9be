package dev.boardwire.server.transfer.formats.cardsheet;

import com.google.common.collect.Lists;
import de.siegmar.fastcsv.writer.CsvWriter;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.grids.query.CsvExport;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.transfer.boards.BoardRowReader;
import dev.boardwire.server.transfer.io.ExportStream;
import dev.boardwire.server.transfer.io.PortableText;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Writes a row for each card, under headings that a {@link CardSheetReader} reads back. */
public record CardCsvWriter(BoardRowReader live, ExportStream output) {
  static final List<String> HEADINGS =
      List.of(
          "Number",
          "Title",
          "Lane",
          "Description",
          "Priority",
          "Start",
          "Due",
          "Done",
          "Labels",
          "Assignees",
          "Epic",
          "Archived",
          "Created");

  public void write() {
    BoardResources resources = live.resources();
    Map<String, String> lanes = live.namesOf(resources.lanes());
    Map<String, String> epics = live.namesOf(resources.epics());
    Map<String, String> labels = new HashMap<>();
    live.read(
        resources.labels(),
        label ->
            labels.put(
                label.getId(),
                label.getColor().isEmpty()
                    ? label.getName()
                    : (label.getName() + " (" + label.getColor() + ")").strip()));
    List<FieldDefinition> fields =
        live.board().getFieldsList().stream()
            .filter(field -> !ComputedFields.isComputed(field))
            .toList();
    writeRow(
        Stream.concat(HEADINGS.stream(), fields.stream().map(FieldDefinition::getLabel))
            .map(FormulaEscaping::escapeFormula));
    live.read(
        resources.cards(),
        card ->
            writeRow(
                Stream.concat(
                    Stream.of(
                            Integer.toString(card.getNumber()),
                            card.getTitle(),
                            lanes.getOrDefault(card.getLaneId(), ""),
                            card.getDescription(),
                            PortableText.wordFor(card.getPriority(), ""),
                            PortableText.textOf(card.getStart()),
                            PortableText.textOf(card.getDue()),
                            Boolean.toString(card.getDueComplete()),
                            FieldValues.join(
                                Lists.transform(
                                    card.getLabelIdsList(), id -> labels.getOrDefault(id, ""))),
                            FieldValues.join(live.assigneesOf(card)),
                            epics.getOrDefault(card.getEpicId(), ""),
                            Boolean.toString(card.getArchived()),
                            Times.toInstant(card.getCreateTime()).toString())
                        .map(FormulaEscaping::escapeFormula),
                    fields.stream().map(field -> cellOf(card, field)))));
  }

  private String cellOf(Card card, FieldDefinition field) {
    String text =
        FieldValues.toWords(
            live.context(),
            field,
            card.getValuesOrDefault(field.getKey(), FieldValue.getDefaultInstance()));
    return new TypedField(field).isNumber() ? text : FormulaEscaping.escapeFormula(text);
  }

  private void writeRow(Stream<String> cells) {
    StringWriter line = new StringWriter();
    try (CsvWriter csv =
        CsvWriter.builder().quoteStrategy(CsvExport.QUOTES).bufferSize(0).build(line)) {
      csv.writeRecord(cells.toList());
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    output.write(line.toString());
  }
}

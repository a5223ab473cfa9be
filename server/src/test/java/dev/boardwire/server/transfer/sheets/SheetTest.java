package dev.boardwire.server.transfer.sheets;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.v1.CsvOptions;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Reads sheets that a simple model has written. */
class SheetTest {
  private static final List<String> PIECES =
      List.of("a", "é", "語", "😀", "1", ",", ";", "\t", "\"", "\n", " ");

  @TempDir Path folder;

  /** Starts and ends with a letter, since the reader trims cells. */
  private static String randomCell(Random random) {
    return random
        .ints(random.nextInt(6), 0, PIECES.size())
        .mapToObj(PIECES::get)
        .collect(joining("", "x", "y"));
  }

  @ParameterizedTest
  @CsvSource({"1, UTF-8", "2, UTF-8", "3, UTF-16", "4, x-UTF-16LE-BOM"})
  void quotedCellsComeBackWhateverTheDelimiterLineEndAndEncoding(long seed, Charset charset)
      throws IOException {
    Random random = new Random(seed);
    for (String delimiter : List.of(",", ";", "\t")) {
      for (String lineEnd : List.of("\n", "\r\n")) {
        List<List<String>> written =
            Stream.generate(() -> Stream.generate(() -> randomCell(random)).limit(3).toList())
                .limit(20)
                .toList();
        String text =
            written.stream()
                .map(
                    row ->
                        row.stream()
                            .map(cell -> '"' + cell.replace("\"", "\"\"") + '"')
                            .collect(joining(delimiter)))
                .collect(joining(lineEnd));
        Path file = Files.writeString(folder.resolve("sheet.csv"), text, charset);

        TableFile table =
            new TableFile(file, CsvOptions.getDefaultInstance(), true, progress -> {});
        List<List<String>> read = new ArrayList<>();
        table.forEachRow(row -> read.add(row.cells()));

        assertThat(read).isEqualTo(written.subList(1, written.size()));
      }
    }
  }
}

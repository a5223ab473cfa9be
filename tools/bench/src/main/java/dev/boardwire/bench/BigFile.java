package dev.boardwire.bench;

import java.io.BufferedWriter;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.SplittableRandom;

/** A CSV file of orders, the same in every run. About half of them are open. */
final class BigFile {

  /** Its columns, with the types that an import gives them. */
  static final String COLUMNS =
      "number bigint, customer text, status text, amount numeric, day date, paid boolean, note text";

  private static final List<String> STATUSES = List.of("open", "open", "sent", "closed");

  private BigFile() {}

  static Path write(Path folder, int rows) throws IOException {
    Path file = folder.resolve("orders.csv");
    SplittableRandom random = new SplittableRandom(1);
    try (BufferedWriter lines = Files.newBufferedWriter(file)) {
      lines.write("number,customer,status,amount,day,paid,note\n");
      for (int number = 1; number <= rows; number++) {
        lines.write(
            String.join(
                ",",
                Integer.toString(number),
                "Customer " + random.nextInt(50_000),
                STATUSES.get(random.nextInt(STATUSES.size())),
                BigDecimal.valueOf(random.nextInt(1_000_000), 2).toPlainString(),
                LocalDate.of(2020, 1, 1).plusDays(random.nextInt(2000)).toString(),
                Boolean.toString(random.nextBoolean()),
                random.nextInt(4) == 0
                    ? "\n"
                    : "\"Leave at gate " + random.nextInt(100) + ", by the door\"\n"));
      }
    }
    return file;
  }
}

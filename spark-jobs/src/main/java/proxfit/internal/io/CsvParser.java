package proxfit.internal.io;

import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** Turns a split's records into rows of text, and refuses any that does not match the header. */
record CsvParser(CsvLayout layout, boolean hasHeader) implements TextRows.Parser {
  private static final int MAX_TITLE_RECORDS = 100;

  @Override
  public Callable<@Nullable Row> open(Reader text, TextSplit split) {
    CsvRecords records = new CsvRecords(text, layout.delimiter());
    return new Callable<>() {
      private boolean atTop = split.start() == 0;

      @Override
      public @Nullable Row call() throws IOException {
        try {
          if (atTop) {
            skipTop(records, split);
          }
          atTop = false;
          List<String> cells = records.next();
          // Files that were joined end to end repeat their header.
          while (cells != null && hasHeader && isHeader(cells)) {
            cells = records.next();
          }
          requireOneLine(records, split);
          return cells == null ? null : row(cells, records.line(), split);
        } catch (CsvRecords.Malformed e) {
          requireOneLine(records, split);
          throw new UnusableDataException(split.place(records.line()) + " " + e.getMessage() + ".");
        }
      }
    };
  }

  private static void requireOneLine(CsvRecords records, TextSplit split) {
    if (records.spannedLines() && !split.isWhole()) {
      throw Faults.unusable(
          "%s has a line break inside quotes; give --multiline, which reads each file in one"
              + " piece.",
          split.place(records.line()));
    }
  }

  /** Each file of a folder may have a title of another length, but must have the same columns. */
  private void skipTop(CsvRecords records, TextSplit split) throws IOException {
    if (!hasHeader) {
      for (int line = 0; line < layout.titleLines(); line++) {
        records.skipLine();
      }
      return;
    }
    for (int skipped = 0; skipped <= layout.titleLines() + MAX_TITLE_RECORDS; skipped++) {
      List<String> cells = records.next();
      if (cells == null ? skipped == 0 : isHeader(cells)) {
        return;
      }
      if (cells == null
          || (records.line() > layout.titleLines()
              && 2 * CsvLayout.filledWidth(cells) > layout.header().size())) {
        break;
      }
    }
    throw Faults.unusable(
        "%s does not have the first file's header (%s).", split.name(), Text.list(layout.header()));
  }

  private boolean isHeader(List<String> cells) {
    List<String> header = layout.header();
    int last = header.size() - 1;
    return cells.size() > last
        && cells.get(last).equalsIgnoreCase(header.get(last))
        && CsvLayout.filledWidth(cells) == header.size()
        && IntStream.range(0, last).allMatch(j -> cells.get(j).equalsIgnoreCase(header.get(j)));
  }

  private Row row(List<String> cells, long line, TextSplit split) {
    int width = layout.schema().size();
    if (cells.size() < width || CsvLayout.filledWidth(cells) > width) {
      throw Faults.unusable(
          "%s has %s (%s), but the header has %s%s; mend that line, or check --delimiter and"
              + " --skip-lines.",
          split.place(line),
          Text.count(cells.size(), "cell"),
          Text.quote(String.join(String.valueOf(layout.delimiter()), cells)),
          layout.header().size(),
          layout.rowNames() ? " beside the rows' names" : "");
    }
    return RowFactory.create(cells.subList(0, width).toArray());
  }
}

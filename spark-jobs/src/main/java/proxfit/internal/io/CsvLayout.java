package proxfit.internal.io;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.Serializable;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Text;

/**
 * How a CSV file is laid out, as far as its start shows.
 *
 * @param header the column names as written, without trailing empty ones
 * @param rowNames whether each row starts with a name for which the header has no cell, as R writes
 *     it
 * @param titleLines the lines above the header
 */
record CsvLayout(
    char delimiter,
    List<String> header,
    boolean rowNames,
    int titleLines,
    boolean multiline,
    StructType schema)
    implements Serializable {
  private static final List<Character> DELIMITERS = List.of('\t', ';', ',', '|');
  private static final Pattern QUOTED_NAMES_WITH_SPACES =
      Pattern.compile("\"[^\"\\r\\n]*+\"(?: \"[^\"\\r\\n]*+\")++\\R");
  private static final int MAX_TITLE_RECORDS = 50;
  private static final int SAMPLE_RECORDS = 5000;

  /** The sample as one delimiter splits it. */
  private record Reading(
      char delimiter, List<List<String>> records, List<Long> lines, boolean multiline) {
    static Reading of(
        TextSample sample, char delimiter, int skipLines, String name, boolean strict) {
      CsvRecords parser = new CsvRecords(new StringReader(sample.text()), delimiter);
      List<List<String>> records = new ArrayList<>();
      List<Long> lines = new ArrayList<>();
      try {
        for (int line = 0; line < Math.min(skipLines, sample.text().length()); line++) {
          parser.skipLine();
        }
        for (List<String> cells = parser.next();
            cells != null && records.size() < SAMPLE_RECORDS;
            cells = parser.next()) {
          records.add(cells);
          lines.add(parser.line());
        }
      } catch (CsvRecords.Malformed e) {
        if (strict && (sample.complete() || records.isEmpty())) {
          throw new UnusableDataException(
              "Line " + parser.line() + " of " + name + " " + e.getMessage() + ".");
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return new Reading(delimiter, records, lines, parser.spannedLines());
    }

    /** The most common number of cells; the larger wins a tie. */
    int usualWidth(java.util.function.ToIntFunction<List<String>> width) {
      Map<Integer, Long> counts =
          records.stream().collect(Collectors.groupingBy(width::applyAsInt, Collectors.counting()));
      Comparator<Map.Entry<Integer, Long>> commonest =
          Map.Entry.<Integer, Long>comparingByValue().thenComparing(Map.Entry.comparingByKey());
      return counts.entrySet().stream().max(commonest).map(Map.Entry::getKey).orElse(0);
    }

    /** The share of records with the usual width, or 0 if the delimiter splits nothing. */
    double regularity() {
      int usual = usualWidth(List::size);
      return usual < 2
          ? 0
          : (double) records.stream().filter(cells -> cells.size() == usual).count()
              / records.size();
    }
  }

  static CsvLayout detect(TextSample sample, ReadOptions options, String name) {
    Matcher hint = Pattern.compile("(?i)\"?sep=(.)\"?\\R").matcher(sample.text());
    boolean hinted = hint.lookingAt();
    int skipped = options.skipLines() != null ? options.skipLines() : hinted ? 1 : 0;
    char delimiter =
        options.delimiter() != null
            ? options.delimiter()
            : hinted ? hint.group(1).charAt(0) : detectDelimiter(sample, skipped, name);
    Reading reading = Reading.of(sample, delimiter, skipped, name, true);
    List<List<String>> records = reading.records;
    if (records.isEmpty()) {
      throw new UnusableDataException(name + " has no rows.");
    }
    int first = options.skipLines() != null || !options.header() ? 0 : findHeader(reading);
    List<String> header =
        options.header()
            ? records.get(first).subList(0, filledWidth(records.get(first)))
            : new NumberedNames(
                "c", 1, records.stream().mapToInt(CsvLayout::filledWidth).max().orElseThrow());
    if (options.header() && header.stream().allMatch(cell -> cell.isEmpty() || isNumber(cell))) {
      throw new UnusableDataException(
          name
              + " starts with numbers instead of column names; with --no-header its columns are c1,"
              + " c2 and so on.");
    }
    List<List<String>> body = records.subList(first + (options.header() ? 1 : 0), records.size());
    boolean rowNames = options.header() && hasRowNames(body, header.size());
    List<String> names =
        Stream.concat(Stream.of("").limit(rowNames ? 1 : 0), header.stream()).toList();
    return new CsvLayout(
        delimiter,
        List.copyOf(header),
        rowNames,
        (int) (reading.lines.get(first) - 1),
        options.multiline() || reading.multiline,
        schema(names, new DecimalVote(body, names.size(), delimiter, options.decimal()), name));
  }

  /** Names differ, and are no fractions; otherwise the header may just have lost its last name. */
  private static boolean hasRowNames(List<List<String>> body, int names) {
    Set<String> seen = new HashSet<>();
    return body.stream().anyMatch(cells -> filledWidth(cells) == names + 1)
        && body.stream().allMatch(cells -> cells.size() == names + 1 && seen.add(cells.get(0)))
        && (seen.stream().allMatch(name -> name.matches("\\d+"))
            || !seen.stream().allMatch(CsvLayout::isNumber));
  }

  private static char detectDelimiter(TextSample sample, int skipped, String name) {
    if (QUOTED_NAMES_WITH_SPACES.matcher(sample.text()).lookingAt()) {
      return ' ';
    }
    Reading best = null;
    for (char candidate : DELIMITERS) {
      Reading reading = Reading.of(sample, candidate, skipped, name, false);
      // Decimal commas split rows as evenly as a delimiter does, so the earlier candidates win a
      // near tie.
      boolean better =
          best == null
              || reading.regularity() > best.regularity() + 0.3
              || (reading.regularity() > best.regularity()
                  && reading.usualWidth(List::size) > 2 * best.usualWidth(List::size)
                  && numberShare(reading) > numberShare(best))
              || (reading.regularity() > 0
                  && numberShare(reading) > numberShare(best) + 0.3
                  && reading.regularity() >= best.regularity());
      best = better ? reading : best;
    }
    return requireNonNull(best).regularity() > 0
        ? best.delimiter
        : numberShare(Reading.of(sample, ' ', skipped, name, false)) > numberShare(best) + 0.3
            ? ' '
            : ',';
  }

  private static double numberShare(Reading reading) {
    Stream<String> sample =
        reading.records.stream().limit(200).flatMap(cells -> cells.stream().limit(200));
    return sample.mapToInt(cell -> isNumber(cell) ? 1 : 0).average().orElse(0);
  }

  private static boolean isNumber(String cell) {
    return !Double.isNaN(Decimal.POINT.parse(cell)) || !Double.isNaN(Decimal.COMMA.parse(cell));
  }

  /**
   * A title is much narrower than the rows. A header that is only a little short is an error later,
   * and is not skipped.
   */
  private static int findHeader(Reading reading) {
    int usual = reading.usualWidth(CsvLayout::filledWidth);
    for (int index = 0; index < Math.min(reading.records.size(), MAX_TITLE_RECORDS); index++) {
      List<String> cells = reading.records.get(index);
      boolean comment = cells.get(0).startsWith("#") && filledWidth(cells) != usual;
      List<String> below =
          index + 1 < reading.records.size() ? reading.records.get(index + 1) : List.of();
      boolean aboveNames =
          filledWidth(cells) < usual
              && filledWidth(below) >= usual
              && below.stream().noneMatch(CsvLayout::isNumber)
              && reading.records.stream()
                  .skip(index + 2L)
                  .limit(1)
                  .flatMap(List::stream)
                  .anyMatch(CsvLayout::isNumber);
      if (!comment && !aboveNames && 2 * filledWidth(cells) > usual) {
        return index;
      }
    }
    return 0;
  }

  static int filledWidth(List<String> cells) {
    int width = cells.size();
    while (width > 0 && cells.get(width - 1).isEmpty()) {
      width--;
    }
    return width;
  }

  private static StructType schema(List<String> header, DecimalVote vote, String name) {
    Set<String> seen = new HashSet<>();
    StructField[] fields = new StructField[header.size()];
    for (int j = 0; j < fields.length; j++) {
      MetadataBuilder metadata = vote.metadata(j);
      String column = header.get(j).isEmpty() ? "_c" + j : Text.canonical(header.get(j));
      if (!seen.add(column)) {
        throw new UnusableDataException(
            name + " has two columns named " + Text.quote(column) + ".");
      }
      if (header.get(j).isEmpty()) {
        metadata.putString(Marks.LEFT_OUT, "has no name");
      }
      fields[j] = new StructField(column, DataTypes.StringType, true, metadata.build());
    }
    return new StructType(fields);
  }
}

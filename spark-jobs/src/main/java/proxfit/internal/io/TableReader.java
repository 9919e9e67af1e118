package proxfit.internal.io;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import proxfit.UnusableDataException;
import proxfit.internal.spark.Failures;
import proxfit.internal.spark.Frames;

/** The one way in for data: any Hadoop file, folder or glob, or "table:NAME" in the catalog. */
public final class TableReader {
  private static final String TABLE_PREFIX = "table:";

  private TableReader() {}

  public static Table read(SparkSession spark, String source, ReadOptions options) {
    try {
      if (source.startsWith(TABLE_PREFIX) || options.format() == Format.TABLE) {
        return of(
            spark.table(
                source.startsWith(TABLE_PREFIX) ? source.substring(TABLE_PREFIX.length()) : source),
            Format.TABLE);
      }
      return readFiles(spark, source, options);
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      throw Failures.orElse(e, () -> damaged("'" + source + "'", e));
    }
  }

  static UnusableDataException damaged(String name, Throwable cause) {
    return new UnusableDataException(name + " cannot be read: " + Failures.reason(cause));
  }

  public static Table of(Dataset<Row> frame, Format format) {
    return new Table(frame.schema(), frame.javaRDD(), format, List.of());
  }

  private static Table readFiles(SparkSession spark, String source, ReadOptions options)
      throws IOException {
    Configuration hadoop = Frames.hadoop(spark);
    List<FileStatus> places = Places.matches(source, hadoop);
    List<FileStatus> files = Places.files(places, hadoop);
    if (files.isEmpty()) {
      throw new UnusableDataException("'" + source + "' is empty.");
    }
    TextSplit first = TextSplit.whole(files.get(0));
    Format format =
        options.format() != null
            ? options.format()
            : binaryFormat(first, hadoop).or(() -> Format.ofFileName(first.file())).orElse(null);
    if (format == Format.PARQUET || format == Format.ORC) {
      return of(
          spark
              .read()
              .format(format.label())
              .option("mergeSchema", true)
              .load(
                  places.stream()
                      .map(place -> Places.escapeGlob(place.getPath()))
                      .toArray(String[]::new)),
          format);
    }
    TextSample sample = sample(files, options, hadoop);
    format =
        format != null
            ? format
            : sample.text().stripLeading().startsWith("{")
                ? Format.JSON
                : LibsvmParser.recognises(sample.text()) ? Format.LIBSVM : Format.CSV;
    if (format == Format.LIBSVM) {
      return new Table(
          LibsvmParser.SCHEMA,
          TextRows.read(spark, files, sample, true, new LibsvmParser()),
          format,
          sample.notes());
    }
    if (format == Format.JSON) {
      return JsonLines.read(spark, files, sample);
    }
    CsvLayout layout = CsvLayout.detect(sample, options, first.name());
    List<String> notes = new ArrayList<>(sample.notes());
    if (layout.titleLines() > 0 && options.skipLines() == null) {
      notes.add(
          "Skipped "
              + Text.count(layout.titleLines(), "line")
              + " above the header; --skip-lines sets another number.");
    }
    return new Table(
        layout.schema(),
        TextRows.read(
            spark, files, sample, !layout.multiline(), new CsvParser(layout, options.header())),
        format,
        notes);
  }

  /**
   * From the first file with rows: a job that writes many files may leave only a header in some.
   */
  private static TextSample sample(
      List<FileStatus> files, ReadOptions options, Configuration hadoop) throws IOException {
    TextSample sample = null;
    for (int f = 0;
        f < Math.min(files.size(), 20)
            && (sample == null || sample.text().lines().limit(2).count() < 2);
        f++) {
      TextSplit file = TextSplit.whole(files.get(f));
      try (InputStream in = file.open(hadoop)) {
        TextSample next = TextSample.read(in, options.encoding(), file.name());
        sample = sample == null || next.text().length() > sample.text().length() ? next : sample;
      }
    }
    return requireNonNull(sample);
  }

  private static Optional<Format> binaryFormat(TextSplit file, Configuration hadoop)
      throws IOException {
    try (InputStream in = file.open(hadoop)) {
      String start = new String(in.readNBytes(64), StandardCharsets.ISO_8859_1);
      boolean binary = start.chars().anyMatch(c -> c < '\t' || (c > '\r' && c < ' '));
      return !binary
          ? Optional.empty()
          : start.startsWith("PAR1")
              ? Optional.of(Format.PARQUET)
              : start.startsWith("ORC") ? Optional.of(Format.ORC) : Optional.empty();
    }
  }
}

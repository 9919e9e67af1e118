package proxfit.internal.io;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.DateOrder;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.spark.Failures;
import proxfit.internal.spark.Frames;
import proxfit.internal.text.Text;

/** The one way in for data: any Hadoop file, folder or glob, or "table:NAME" in the catalog. */
public final class TableReader {
  private static final String TABLE_PREFIX = "table:";

  /** Spark's defaults for these follow the number of cores, and a fit's last digits would too. */
  private static final Map<String, String> FIXED_SPLITS =
      Map.of(
          "spark.sql.leafNodeDefaultParallelism",
          Integer.toString(TextSplit.PIECES),
          "spark.sql.adaptive.coalescePartitions.parallelismFirst",
          "false");

  private TableReader() {}

  /** Plans a reading under these properties, as far as the session has no values of its own. */
  static <T> T with(SparkSession spark, Map<String, String> properties, Supplier<T> planning) {
    org.apache.spark.sql.internal.SQLConf conf = spark.sessionState().conf();
    List<String> unset = properties.keySet().stream().filter(key -> !conf.contains(key)).toList();
    unset.forEach(key -> conf.setConfString(key, properties.get(key)));
    try {
      return planning.get();
    } finally {
      unset.forEach(conf::unsetConf);
    }
  }

  public static Table read(SparkSession spark, String source, ReadOptions options) {
    return read(spark, source, options, FolderChoice.ALL);
  }

  /** It may leave out rows that fail the choice. */
  public static Table read(
      SparkSession spark, String source, ReadOptions options, FolderChoice choice) {
    Table table = open(spark, source, options, choice);
    DateOrder order = options.dateOrder();
    return order == null
        ? table
        : table.with(
            new StructType(
                Arrays.stream(table.schema().fields())
                    .map(
                        field ->
                            field.dataType().equals(DataTypes.StringType)
                                ? Table.marked(field, Marks.DATE_ORDER, order.name())
                                : field)
                    .toArray(StructField[]::new)));
  }

  private static Table open(
      SparkSession spark, String source, ReadOptions options, FolderChoice choice) {
    try {
      if (source.startsWith(TABLE_PREFIX) || options.format() == Format.TABLE) {
        String name =
            source.startsWith(TABLE_PREFIX) ? source.substring(TABLE_PREFIX.length()) : source;
        return of(spark.table(name), Format.TABLE);
      }
      return readFiles(spark, source, options, choice);
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      throw Failures.orElse(e, () -> damaged("'" + source + "'", e));
    }
  }

  static UnusableDataException damaged(String name, Throwable cause) {
    return new UnusableDataException(name + " cannot be read: " + Failures.reason(cause));
  }

  public static Table of(Dataset<Row> frame, Format format) {
    Supplier<JavaRDD<Row>> rows =
        () -> readable(() -> planned(frame.sparkSession(), Map.of(), frame::javaRDD));
    return new Table(frame.schema(), rows, format, List.of(), Optional.of(frame));
  }

  /** Planning is where Spark first opens some sources. */
  public static <T> T readable(Supplier<T> planning) {
    try {
      return planning.get();
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      throw Failures.orElse(e, () -> damaged("The table", e));
    }
  }

  /** As {@link #with}, and with the splits that every reading of a table has. */
  public static <T> T planned(SparkSession spark, Map<String, String> more, Supplier<T> planning) {
    return with(spark, FIXED_SPLITS, () -> with(spark, more, planning));
  }

  private static Table readFiles(
      SparkSession spark, String source, ReadOptions options, FolderChoice choice)
      throws IOException {
    Configuration hadoop = Frames.hadoop(spark);
    Listing listing = Listing.of(source, hadoop);
    Optional<TableFormat> logged =
        listing.places().get(0).getPath().depth() == listing.base().depth() && !listing.isOneFile()
            ? TableFormat.at(listing.base(), hadoop)
            : Optional.empty();
    if (logged.isPresent()) {
      return of(logged.get().read(spark, listing.base()), Format.TABLE);
    }
    if (listing.files().isEmpty()) {
      throw new UnusableDataException(
          "'%s' is empty".formatted(source)
              + (listing.unfinished().isEmpty()
                  ? "."
                  : ", but for %s, which is still being written."
                      .formatted(Text.list(listing.unfinished()))));
    }
    Function<Boolean, FolderColumns> keys =
        columnar -> FolderColumns.of(listing, columnar, choice.missingWords(), options.dateOrder());
    // The format decides the keys' types, and has to show in a file that the choice is likely to
    // keep.
    Format format =
        options.format() != null
            ? options.format()
            : formatOf(
                choice.isAll() ? listing : choice.prune(spark, listing, keys.apply(false)), hadoop);
    boolean columnar = format == Format.PARQUET || format == Format.ORC;
    TableFormat.refuseAround(listing, columnar, hadoop);
    FolderColumns folders = keys.apply(columnar);
    FolderChoice.OwnColumns ownColumns =
        some ->
            columnar
                ? ColumnarFiles.ownColumns(
                    spark, some.only(some.files().subList(0, 1)), requireNonNull(format))
                : readText(
                        spark,
                        format == Format.JSON ? some.files().subList(0, 1) : some.files(),
                        format,
                        options,
                        FolderColumns.NONE)
                    .schema();
    Listing chosen = choice.prune(spark, listing, folders, ownColumns);
    return (columnar
            ? ColumnarFiles.read(spark, chosen, requireNonNull(format), folders)
            : readText(spark, chosen.files(), format, options, folders))
        .noting(listing.notes());
  }

  private static @Nullable Format formatOf(Listing listing, Configuration hadoop)
      throws IOException {
    TextSplit first = TextSplit.whole(listing.files().get(0));
    return binaryFormat(first, hadoop).or(() -> Format.ofFileName(first.file())).orElse(null);
  }

  private static Table readText(
      SparkSession spark,
      List<FileStatus> files,
      @Nullable Format format,
      ReadOptions options,
      FolderColumns all)
      throws IOException {
    TextSample sample = sample(files, options, Frames.hadoop(spark));
    format =
        format != null
            ? format
            : sample.text().stripLeading().startsWith("{")
                ? Format.JSON
                : LibsvmParser.recognises(sample.text()) ? Format.LIBSVM : Format.CSV;
    if (format == Format.LIBSVM) {
      FolderColumns folders = all.beside(LibsvmParser.SCHEMA);
      JavaRDD<Row> parsed = TextRows.read(spark, files, sample, true, new LibsvmParser(), folders);
      return new Table(folders.appendTo(LibsvmParser.SCHEMA), parsed, format, sample.notes());
    }
    if (format == Format.JSON) {
      return JsonLines.read(spark, files, sample, all);
    }
    CsvLayout layout = CsvLayout.detect(sample, options, TextSplit.whole(files.get(0)).name());
    FolderColumns folders = all.beside(layout.schema());
    List<String> notes = new ArrayList<>(sample.notes());
    if (layout.titleLines() > 0 && options.skipLines() == null) {
      notes.add(
          "Skipped %s above the header; --skip-lines sets another number."
              .formatted(Text.count(layout.titleLines(), "line")));
    }
    CsvParser parser = new CsvParser(layout, options.header());
    JavaRDD<Row> rows = TextRows.read(spark, files, sample, !layout.multiline(), parser, folders);
    return new Table(folders.appendTo(layout.schema()), rows, format, notes);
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

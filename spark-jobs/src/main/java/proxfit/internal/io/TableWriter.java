package proxfit.internal.io;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.mapred.FileOutputFormat;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.TextOutputFormat;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.util.DateTimeUtils;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.spark.Frames;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;
import scala.Tuple2;

/**
 * Writes rows as CSV, Parquet, ORC or JSON Lines.
 *
 * @param oneFile whether the output is a single file, as a name that ends in .csv, .tsv or .jsonl
 *     asks for; otherwise it is a folder of parts
 */
public record TableWriter(Format format, boolean oneFile, char delimiter) {
  /** Without a telling name or a given format: CSV for CSV, and otherwise Parquet. */
  public static TableWriter choose(String place, @Nullable Format given, Format source) {
    String name = Places.path(place).getName().toLowerCase(Locale.ROOT);
    Optional<Format> named = Format.ofFileName(name);
    Format format =
        given != null ? given : named.orElse(source == Format.CSV ? Format.CSV : Format.PARQUET);
    if (format == Format.LIBSVM
        || format == Format.TABLE
        || (named.isPresent()
            && (named.get() != format
                || !name.matches(".*\\.(csv|tsv|tab|json|jsonl|ndjson|parquet|pq|orc)")))) {
      throw Faults.invalid(
          "Predictions are written as csv, json, parquet or orc, uncompressed and with a name to"
              + " match, which '%s' as %s is not.",
          name, format.label());
    }
    boolean oneFile = named.isPresent() && (format == Format.CSV || format == Format.JSON);
    return new TableWriter(format, oneFile, name.matches(".*\\.(tsv|tab)") ? '\t' : ',');
  }

  /** The same rows in the two forms that the formats take. Only one is asked for. */
  public record Source(
      StructType schema, Supplier<JavaRDD<Row>> rows, Supplier<Dataset<Row>> frame) {}

  private static Source source(SparkSession spark, StructType schema, JavaRDD<Row> rows) {
    return new Source(schema, () -> rows, () -> spark.createDataFrame(rows, schema));
  }

  public void write(SparkSession spark, Source source, Destination destination) throws IOException {
    destination.write(
        staging -> {
          if (!oneFile) {
            writeParts(spark, source, staging);
            return;
          }
          Path parts = staging.suffix("-parts");
          try {
            writeParts(spark, source, parts);
            join(destination.fileSystem(), parts, staging);
          } finally {
            destination.fileSystem().delete(parts, true);
          }
        });
  }

  public void writeParts(SparkSession spark, StructType schema, JavaRDD<Row> rows, Path folder)
      throws IOException {
    writeParts(spark, source(spark, schema, rows), folder);
  }

  private void writeParts(SparkSession spark, Source source, Path folder) throws IOException {
    try (SharedPlace place = new SharedPlace(spark, folder)) {
      writeParts(spark, source, place, folder);
    }
  }

  private void writeParts(SparkSession spark, Source source, SharedPlace place, Path folder) {
    if (format != Format.CSV) {
      place
          .checked(source.frame.get())
          .write()
          .format(format.label())
          .options(format == Format.JSON ? Map.of("compression", "none") : Map.<String, String>of())
          .save(folder.toString());
      return;
    }
    String header = Text.csvLine(Arrays.stream(source.schema.fieldNames()), delimiter);
    char separator = delimiter;
    boolean everyPart = !oneFile;
    CsvCells cells =
        new CsvCells(DateTimeUtils.getZoneId(spark.sessionState().conf().sessionLocalTimeZone()));
    JobConf uncompressed = new JobConf(Frames.hadoop(spark));
    FileOutputFormat.setCompressOutput(uncompressed, false);
    place
        .checked(source.rows.get())
        .mapPartitionsWithIndex(
            (partition, own) ->
                org.apache.commons.collections4.IteratorUtils.chainedIterator(
                    (everyPart || partition == 0 ? List.of(header) : List.<String>of()).iterator(),
                    Blocks.map(own, row -> Text.csvLine(cells.of(row), separator))),
            false)
        .mapToPair(line -> new Tuple2<>(NullWritable.get(), new org.apache.hadoop.io.Text(line)))
        .saveAsHadoopFile(
            folder.toString(),
            NullWritable.class,
            org.apache.hadoop.io.Text.class,
            TextOutputFormat.class,
            uncompressed);
  }

  private static void join(FileSystem system, Path parts, Path file) throws IOException {
    try (OutputStream out = system.create(file, false)) {
      FileStatus[] written = system.listStatus(parts, path -> path.getName().startsWith("part-"));
      Comparator<Path> byNumber =
          Comparator.<Path>comparingInt(path -> path.getName().length())
              .thenComparing(Path::getName);
      List<Path> ordered =
          Arrays.stream(written).map(FileStatus::getPath).sorted(byNumber).toList();
      for (Path part : ordered) {
        try (InputStream in = system.open(part)) {
          in.transferTo(out);
        }
      }
    }
  }
}

package proxfit.internal.io;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.execution.datasources.parquet.ParquetToSparkSchemaConverter;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.columns.Marks;
import proxfit.internal.spark.Failures;
import proxfit.internal.spark.Frames;

/** Parquet and ORC, through Spark's readers. */
final class ColumnarFiles {
  /** Without it, Spark refuses a whole file for one column that pandas wrote by default. */
  private static final String NANOS_AS_LONG = "spark.sql.legacy.parquet.nanosAsLong";

  private ColumnarFiles() {}

  static Table read(SparkSession spark, Listing listing, Format format) throws IOException {
    FolderColumns folders = FolderColumns.of(listing);
    DataFrameReader reader = spark.read().format(format.label()).option("mergeSchema", true);
    String[] paths =
        (listing.unfinished().isEmpty() ? listing.places() : listing.files())
            .stream().map(place -> Places.escapeGlob(place.getPath())).toArray(String[]::new);
    // Spark looks for key=value folders only below the paths that it is given.
    if (!folders.keys().isEmpty()) {
      reader.option("basePath", listing.base().toString());
    }
    Table table;
    try {
      if (format == Format.PARQUET && folders.keys().isEmpty()) {
        Footers.commonSchema(spark, listing.files()).ifPresent(reader::schema);
      }
      table = TableReader.of(reader.load(paths), format);
    } catch (Exception e) {
      if (format != Format.PARQUET
          || Failures.causes(e).stream()
              .noneMatch(
                  cause ->
                      String.valueOf(cause.getMessage()).matches("(?is).*parquet[_ ]type.*"))) {
        throw e;
      }
      table = columnByColumn(spark, listing, schema -> reader.schema(schema).load(paths));
    }
    return new Table(
        folders.marked(table.schema()), table.planner(), format, table.notes(), table.frame());
  }

  /** A column of a type that Spark refuses then stops only a command that uses it. */
  private static Table columnByColumn(
      SparkSession spark, Listing listing, Function<StructType, Dataset<Row>> load)
      throws IOException {
    Map<String, Type> stored = new LinkedHashMap<>();
    Configuration hadoop = Frames.hadoop(spark);
    for (FileStatus file : listing.files()) {
      try (ParquetFileReader footer =
          ParquetFileReader.open(HadoopInputFile.fromStatus(file, hadoop))) {
        footer
            .getFileMetaData()
            .getSchema()
            .getFields()
            .forEach(type -> stored.putIfAbsent(type.getName(), type));
      }
    }
    ParquetToSparkSchemaConverter converter =
        new ParquetToSparkSchemaConverter(spark.sessionState().conf());
    Map<String, StructField> fields = new LinkedHashMap<>();
    stored.forEach((name, type) -> fields.put(name, field(type, converter)));
    return TableReader.with(
        spark,
        Map.of(NANOS_AS_LONG, "true"),
        () -> {
          Dataset<Row> frame =
              load.apply(
                  new StructType(
                      fields.values().stream()
                          .filter(field -> !field.metadata().contains(Marks.UNREADABLE))
                          .toArray(StructField[]::new)));
          Stream<Column> own =
              fields.values().stream()
                  .map(
                      field ->
                          column(field, requireNonNull(stored.get(field.name())))
                              .as(field.name(), field.metadata()));
          Stream<Column> ofFolders =
              Arrays.stream(frame.columns())
                  .filter(name -> !fields.containsKey(name))
                  .map(Frames::exactly);
          Table all =
              TableReader.of(
                  frame.select(Stream.concat(own, ofFolders).toArray(Column[]::new)),
                  Format.PARQUET);
          // The frame stays behind, since no plan can be made of it without the property.
          return new Table(all.schema(), all.rows(), Format.PARQUET, all.notes());
        });
  }

  private static Optional<TimestampLogicalTypeAnnotation> inNanoseconds(Type type) {
    return type.getLogicalTypeAnnotation() instanceof TimestampLogicalTypeAnnotation time
            && time.getUnit() == LogicalTypeAnnotation.TimeUnit.NANOS
        ? Optional.of(time)
        : Optional.empty();
  }

  private static StructField field(Type type, ParquetToSparkSchemaConverter converter) {
    if (inNanoseconds(type).isPresent()) {
      return DataTypes.createStructField(type.getName(), DataTypes.LongType, true);
    }
    try {
      return converter.convert(new MessageType("table", type)).fields()[0];
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      return Table.marked(
          DataTypes.createStructField(type.getName(), DataTypes.NullType, true),
          Marks.UNREADABLE,
          type.toString().replaceAll("\\s+", " "));
    }
  }

  /** Nanoseconds are cut to Spark's microseconds. */
  private static Column column(StructField field, Type type) {
    if (field.metadata().contains(Marks.UNREADABLE)) {
      return functions.lit(null).cast(DataTypes.StringType);
    }
    Column stored = Frames.exactly(field.name());
    UDF1<@Nullable Long, @Nullable Object> local =
        nanos ->
            nanos == null
                ? null
                : java.time.LocalDateTime.ofInstant(
                    Instant.EPOCH.plusNanos(nanos), java.time.ZoneOffset.UTC);
    return inNanoseconds(type)
        .map(
            time ->
                time.isAdjustedToUTC()
                    ? functions.timestamp_micros(
                        functions.call_function("div", stored, functions.lit(1000L)))
                    : functions.udf(local, DataTypes.TimestampNTZType).apply(stored))
        .orElse(stored);
  }
}

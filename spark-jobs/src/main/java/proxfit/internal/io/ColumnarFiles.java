package proxfit.internal.io;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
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
import proxfit.internal.design.columns.CellKinds;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.spark.Failures;
import proxfit.internal.spark.Frames;

/** Parquet and ORC, through Spark's readers. */
final class ColumnarFiles {
  /** Without it, Spark refuses a whole file for one column that pandas wrote by default. */
  private static final String NANOS_AS_LONG = "spark.sql.legacy.parquet.nanosAsLong";

  private ColumnarFiles() {}

  static Table read(SparkSession spark, Listing listing, Format format, FolderColumns all)
      throws IOException {
    Function<StructType, Dataset<Row>> keyed =
        own -> {
          FolderColumns folders = all.beside(own);
          // Spark would put a key in the place of the files' own column, and finds none beside
          // plain folders.
          return all.keys().isEmpty()
                  || !folders.keys().equals(all.keys())
                  || listing.hasPlainFolders()
              ? withKeys(load(flat(spark, format).schema(own), listing), folders)
              : load(
                  spark
                      .read()
                      .format(format.label())
                      .option("basePath", listing.base().toString())
                      .schema(withTextKeys(own, folders)),
                  listing);
        };
    return read(spark, listing, format, all, keyed);
  }

  /** The columns that the files hold themselves. */
  static StructType ownColumns(SparkSession spark, Listing listing, Format format)
      throws IOException {
    return read(spark, listing, format, FolderColumns.NONE).schema();
  }

  private static Table read(
      SparkSession spark,
      Listing listing,
      Format format,
      FolderColumns all,
      Function<StructType, Dataset<Row>> load)
      throws IOException {
    Table table;
    StructType own;
    try {
      Optional<StructType> common =
          format == Format.PARQUET
              ? Footers.commonSchema(spark, listing.files())
              : Optional.empty();
      Dataset<Row> merged =
          common.isPresent()
              ? null
              : load(flat(spark, format).option("mergeSchema", true), listing);
      own = merged == null ? common.orElseThrow() : merged.schema();
      table =
          TableReader.of(merged != null && all.keys().isEmpty() ? merged : load.apply(own), format);
    } catch (Exception e) {
      if (format != Format.PARQUET
          || Failures.causes(e).stream()
              .noneMatch(
                  cause ->
                      String.valueOf(cause.getMessage()).matches("(?is).*parquet[_ ]type.*"))) {
        throw e;
      }
      table = columnByColumn(spark, listing, load);
      own = new StructType();
    }
    return table.with(all.beside(own).marked(table.schema()));
  }

  /** Takes the files in all subfolders, and no column from their names. */
  private static DataFrameReader flat(SparkSession spark, Format format) {
    return spark.read().format(format.label()).option("recursiveFileLookup", true);
  }

  private static Dataset<Row> load(DataFrameReader reader, Listing listing) {
    return reader.load(listing.exactly().stream().map(Places::escapeGlob).toArray(String[]::new));
  }

  /** Spark finds the other keys' types itself, but would read 012 as 12. */
  private static StructType withTextKeys(StructType own, FolderColumns folders) {
    StructType schema = own;
    for (String key : folders.keys()) {
      boolean isText = folders.typed(key).type() == CellKinds.Type.TEXT;
      schema = isText ? schema.add(key, DataTypes.StringType) : schema;
    }
    return schema;
  }

  private static Dataset<Row> withKeys(Dataset<Row> rows, FolderColumns folders) {
    if (folders.keys().isEmpty()) {
      return rows;
    }
    Column file = rows.metadataColumn("_metadata").getField("file_path");
    IntFunction<Column> keyAt =
        k ->
            functions
                .udf(new KeyOfFile(folders, k), DataTypes.StringType)
                .apply(file)
                .as(folders.keys().get(k));
    Stream<Column> keys = IntStream.range(0, folders.keys().size()).mapToObj(keyAt);
    Stream<Column> own = Arrays.stream(rows.columns()).map(Frames::exactly);
    Stream<Column> typed = folders.keys().stream().map(key -> folders.typed(key).cast(key));
    return rows.select(Stream.concat(Stream.of(functions.col("*")), keys).toArray(Column[]::new))
        .select(Stream.concat(own, typed).toArray(Column[]::new));
  }

  /** It remembers the last file, whose rows come together. */
  private static final class KeyOfFile implements UDF1<String, @Nullable String> {
    private final FolderColumns folders;
    private final int key;
    private String file = "";
    private @Nullable String value;

    KeyOfFile(FolderColumns folders, int key) {
      this.folders = folders;
      this.key = key;
    }

    @Override
    public @Nullable String call(String next) {
      if (!next.equals(file)) {
        file = next;
        value =
            (String)
                folders.valuesIn(new org.apache.hadoop.fs.Path(URI.create(file)).getParent())[key];
      }
      return value;
    }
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
        List<Type> types = footer.getFileMetaData().getSchema().getFields();
        types.forEach(type -> stored.putIfAbsent(type.getName(), type));
      }
    }
    ParquetToSparkSchemaConverter converter =
        new ParquetToSparkSchemaConverter(spark.sessionState().conf());
    Map<String, StructField> fields = new LinkedHashMap<>();
    stored.forEach((name, type) -> fields.put(name, field(type, converter)));
    Supplier<Table> planning =
        () -> {
          Stream<StructField> readable =
              fields.values().stream()
                  .filter(field -> !field.metadata().contains(Marks.UNREADABLE));
          Dataset<Row> frame = load.apply(new StructType(readable.toArray(StructField[]::new)));
          Function<StructField, Column> columnOf =
              field ->
                  column(field, requireNonNull(stored.get(field.name())))
                      .as(field.name(), field.metadata());
          Stream<Column> own = fields.values().stream().map(columnOf);
          Stream<Column> ofFolders =
              Arrays.stream(frame.columns())
                  .filter(name -> !fields.containsKey(name))
                  .map(Frames::exactly);
          Dataset<Row> selected =
              frame.select(Stream.concat(own, ofFolders).toArray(Column[]::new));
          Table all = TableReader.of(selected, Format.PARQUET);
          // The frame stays behind, since no plan can be made of it without the property.
          return new Table(all.schema(), all.rows(), Format.PARQUET, all.notes());
        };
    return TableReader.with(spark, Map.of(NANOS_AS_LONG, "true"), planning);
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
      StructField blank = DataTypes.createStructField(type.getName(), DataTypes.NullType, true);
      return Table.marked(blank, Marks.UNREADABLE, type.toString().replaceAll("\\s+", " "));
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

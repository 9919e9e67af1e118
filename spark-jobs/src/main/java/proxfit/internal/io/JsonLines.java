package proxfit.internal.io;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.spark.Frames;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** JSON Lines, decoded and checked like any text file, and then typed by Spark. */
record JsonLines() implements TextRows.Parser {
  private static final JsonMapper JSON =
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
          .build();

  private static final Map<String, String> STRICT = Map.of("mode", "FAILFAST");
  private static final String LINE = "proxfit_line";

  static Table read(
      SparkSession spark, List<FileStatus> files, TextSample sample, FolderColumns all) {
    JavaRDD<String> lines =
        TextRows.read(spark, files, sample, true, new JsonLines(), all)
            .map(row -> row.getString(0));
    DataFrameReader reader = spark.read().options(STRICT);
    StructType own = reader.json(spark.createDataset(lines.rdd(), Encoders.STRING())).schema();
    FolderColumns folders = all.beside(own);
    Dataset<Row> frame =
        spark
            .createDataFrame(
                TextRows.read(spark, files, sample, true, new JsonLines(), folders),
                folders.appendTo(new StructType().add(LINE, DataTypes.StringType)))
            .withColumn(LINE, functions.from_json(functions.col(LINE), own, STRICT));
    Column[] columns =
        Stream.concat(
                Stream.of(functions.col(LINE + ".*")), folders.keys().stream().map(Frames::exactly))
            .toArray(Column[]::new);
    return new Table(
        folders.appendTo(own), frame.select(columns).javaRDD(), Format.JSON, sample.notes());
  }

  @Override
  public Callable<@Nullable Row> open(Reader text, TextSplit split) {
    java.io.LineNumberReader lines = new java.io.LineNumberReader(text, 1 << 16);
    return () -> {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        String content = Text.trim(line);
        if (content.isEmpty()) {
          continue;
        }
        if (!isOneObject(content)) {
          throw Faults.unusable(
              "%s (%s) is not one JSON object with distinct keys, as each line of JSON Lines must"
                  + " be.",
              split.place(lines.getLineNumber()), Text.quote(content));
        }
        return RowFactory.create(content);
      }
      return null;
    };
  }

  /** Spark would read the first object of a line and drop the rest in silence. */
  private static boolean isOneObject(String line) throws IOException {
    try (JsonParser parser = JSON.createParser(line)) {
      return parser.nextToken() == JsonToken.START_OBJECT
          && parser.skipChildren().nextToken() == null;
    } catch (JsonProcessingException e) {
      return false;
    }
  }
}

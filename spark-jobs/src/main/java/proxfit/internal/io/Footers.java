package proxfit.internal.io;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.hadoop.Footer;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.execution.datasources.parquet.ParquetReadSupport;
import org.apache.spark.sql.execution.datasources.parquet.ParquetToSparkSchemaConverter;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.spark.Frames;

/**
 * Reads the schema of a few Parquet files on the driver. Spark starts a job for that, which takes
 * longer.
 */
final class Footers {
  /** Beyond this, the executors of a cluster read them sooner. */
  private static final int MOST_FILES = 64;

  private Footers() {}

  /** Empty unless all files have the same, which Spark can read. */
  static Optional<StructType> commonSchema(SparkSession spark, List<FileStatus> files) {
    if (files.size() > MOST_FILES) {
      return Optional.empty();
    }
    Configuration hadoop = Frames.hadoop(spark);
    ParquetToSparkSchemaConverter converter =
        new ParquetToSparkSchemaConverter(spark.sessionState().conf());
    try {
      List<Footer> footers = files.parallelStream().map(file -> read(file, hadoop)).toList();
      Stream<FileMetaData> metadata =
          footers.stream().map(footer -> footer.getParquetMetadata().getFileMetaData());
      Function<FileMetaData, List<Object>> schemas =
          file ->
              Arrays.asList(
                  file.getSchema(),
                  file.getKeyValueMetaData().get(ParquetReadSupport.SPARK_METADATA_KEY()));
      boolean alike = metadata.map(schemas).distinct().count() == 1;
      return alike
          ? Optional.of(ParquetFileFormat.readSchemaFromFooter(footers.get(0), converter))
          : Optional.empty();
    } catch (Exception e) { // Spark's own reading then meets the fault, and names it.
      return Optional.empty();
    }
  }

  private static Footer read(FileStatus file, Configuration hadoop) {
    ParquetReadOptions options =
        HadoopReadOptions.builder(hadoop)
            .withMetadataFilter(ParquetMetadataConverter.SKIP_ROW_GROUPS)
            .build();
    try (ParquetFileReader reader =
        ParquetFileReader.open(HadoopInputFile.fromStatus(file, hadoop), options)) {
      return new Footer(file.getPath(), reader.getFooter());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

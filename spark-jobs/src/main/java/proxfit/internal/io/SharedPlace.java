package proxfit.internal.io;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import proxfit.InvalidSettingsException;
import proxfit.internal.spark.Frames;

/**
 * A file beside an output on a local path, by which executors know that they see the driver's disk.
 * Otherwise each would write to its own, and the job would succeed.
 */
final class SharedPlace implements Closeable {
  private final Optional<java.io.File> token;

  SharedPlace(SparkSession spark, Path folder) throws IOException {
    FileSystem system = Places.fileSystem(folder, Frames.hadoop(spark));
    token =
        system instanceof RawLocalFileSystem disk && !spark.sparkContext().isLocal()
            ? Optional.of(
                disk.pathToFile(Places.child(folder.getParent(), "." + UUID.randomUUID())))
            : Optional.empty();
    if (token.isPresent()) {
      org.apache.commons.io.FileUtils.touch(token.get());
    }
  }

  private static final class Check implements org.apache.spark.sql.api.java.UDF0<Boolean> {
    private final java.io.File token;
    private boolean seen;

    Check(java.io.File token) {
      this.token = token;
    }

    @Override
    public Boolean call() {
      seen = seen || token.exists();
      if (!seen) {
        throw new InvalidSettingsException(
            "The executors do not share the driver's disk, so their rows would be lost; give --out"
                + " on a file system that all hosts see, such as HDFS or S3.");
      }
      return true;
    }
  }

  Dataset<Row> checked(Dataset<Row> rows) {
    Function<File, Dataset<Row>> filter =
        own ->
            rows.filter(
                functions.udf(new Check(own), DataTypes.BooleanType).asNondeterministic().apply());
    return token.map(filter).orElse(rows);
  }

  JavaRDD<Row> checked(JavaRDD<Row> rows) {
    Function<Check, JavaRDD<Row>> checking =
        check ->
            rows.<Row>mapPartitions(
                own -> {
                  boolean unused = check.call();
                  return own;
                });
    return token.map(Check::new).map(checking).orElse(rows);
  }

  @Override
  public void close() throws IOException {
    if (token.isPresent()) {
      Files.deleteIfExists(token.get().toPath());
    }
  }
}

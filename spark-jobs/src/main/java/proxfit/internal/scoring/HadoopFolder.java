package proxfit.internal.scoring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import proxfit.FitSettings;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Places;
import proxfit.internal.model.EarlierModels;
import proxfit.internal.model.Folder;
import proxfit.internal.model.Lines;
import proxfit.internal.spark.Frames;

/** A model's folder on any file system. Many groups stay on the executors. */
public record HadoopFolder(SparkSession spark, FileSystem system, Path path) implements Folder {
  public static Folder of(SparkSession spark, Path path) throws IOException {
    return new HadoopFolder(spark, Places.fileSystem(path, Frames.hadoop(spark)), path);
  }

  @Override
  public Folder child(String name) {
    return new HadoopFolder(spark, system, Places.child(path, name));
  }

  @Override
  public List<String> list() throws IOException {
    return system.exists(path)
        ? Arrays.stream(system.listStatus(path))
            .map(own -> own.getPath().getName())
            .sorted()
            .toList()
        : List.of();
  }

  @Override
  public long stamp(String name) throws IOException {
    Path file = Places.child(path, name);
    return system.exists(file) ? system.getFileStatus(file).getModificationTime() : -1;
  }

  @Override
  public InputStream open(String name) throws IOException {
    return system.open(Places.child(path, name));
  }

  @Override
  public OutputStream create(String name) throws IOException {
    return system.create(Places.child(path, name), false);
  }

  /** A large file is cached at once, so that the model outlives its folder. */
  @Override
  public Lines lines(String name) throws IOException {
    Path file = Places.child(path, name);
    if (GroupLines.fitsDriver(spark, system.getFileStatus(file).getLen())) {
      return Folder.super.lines(name);
    }
    JobConf job = new JobConf(Frames.hadoop(spark));
    org.apache.hadoop.mapred.FileInputFormat.setInputPaths(job, new Path(Places.escapeGlob(file)));
    try (BufferedReader in = new BufferedReader(new InputStreamReader(open(name), UTF_8))) {
      String head = String.valueOf(in.readLine());
      JavaRDD<String> lines =
          JavaSparkContext.fromSparkContext(spark.sparkContext())
              .hadoopRDD(
                  job,
                  org.apache.hadoop.mapred.TextInputFormat.class,
                  org.apache.hadoop.io.LongWritable.class,
                  org.apache.hadoop.io.Text.class)
              .map(line -> line._2().toString())
              .filter(line -> !line.equals(head))
              .setName("proxfit groups")
              .persist(StorageLevel.MEMORY_AND_DISK());
      return new GroupLines(head, lines.count(), lines);
    }
  }

  @Override
  public String toString() {
    return Places.display(path);
  }

  /** With the models that the constraint near names. */
  public static FitSettings withEarlierModels(SparkSession spark, FitSettings settings) {
    return EarlierModels.read(
        settings, place -> of(spark, Destination.locate(place, Frames.hadoop(spark))));
  }
}

package proxfit.internal.scoring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.Iterator;
import java.util.List;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.mapred.FileInputFormat;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.TextInputFormat;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;
import proxfit.internal.io.Places;
import proxfit.internal.model.StateFile;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.Serialized;

/** The lines of all groups: on the driver if they are few, and otherwise on the executors. */
public final class GroupLines {

  /** Few enough to go to every task that scores. Tests lower it. */
  private static final String DRIVER_BYTES = "spark.proxfit.internal.groupsOnDriver";

  private static final long USUAL_DRIVER_BYTES = 16 << 20;

  private final SparkSession spark;
  private final long count;
  private final List<String> here;
  private final @Nullable JavaRDD<String> there;
  private List<GroupRecord> parsed = List.of();

  private GroupLines(
      SparkSession spark, long count, List<String> here, @Nullable JavaRDD<String> there) {
    this.spark = spark;
    this.count = count;
    this.here = here;
    this.there = there;
  }

  private static boolean fitsDriver(SparkSession spark, long bytes) {
    return bytes <= Long.parseLong(spark.conf().get(DRIVER_BYTES, "" + USUAL_DRIVER_BYTES));
  }

  /** From cached lines, which the caller may free if these are {@link #onDriver}. */
  public static GroupLines of(SparkSession spark, JavaRDD<String> lines, long count, long bytes) {
    return fitsDriver(spark, bytes)
        ? new GroupLines(spark, count, InOrder.collect(lines), null)
        : new GroupLines(spark, count, List.of(), lines);
  }

  /** A large file is cached at once, so that the model outlives its folder. */
  static GroupLines read(SparkSession spark, FileSystem system, Path file) throws IOException {
    try (BufferedReader in = new BufferedReader(new InputStreamReader(system.open(file), UTF_8))) {
      String head = String.valueOf(in.readLine());
      GroupLines found;
      if (fitsDriver(spark, system.getFileStatus(file).getLen())) {
        List<String> lines = in.lines().toList();
        found = new GroupLines(spark, lines.size(), lines, null);
      } else {
        JavaRDD<String> lines =
            JavaSparkContext.fromSparkContext(spark.sparkContext())
                .hadoopRDD(
                    input(spark, file),
                    TextInputFormat.class,
                    LongWritable.class,
                    org.apache.hadoop.io.Text.class)
                .map(line -> line._2().toString())
                .filter(line -> !line.equals(head))
                .setName("proxfit groups")
                .persist(StorageLevel.MEMORY_AND_DISK());
        found = new GroupLines(spark, lines.count(), List.of(), lines);
      }
      StateFile.requireGroups(head, found.count);
      return found;
    }
  }

  private static JobConf input(SparkSession spark, Path file) {
    JobConf job = new JobConf(Frames.hadoop(spark));
    FileInputFormat.setInputPaths(job, new Path(Places.escapeGlob(file)));
    return job;
  }

  void write(FileSystem system, Path file) throws IOException {
    try (Writer out =
        new BufferedWriter(new OutputStreamWriter(system.create(file, false), UTF_8))) {
      out.append(StateFile.headOfGroups(count)).append('\n');
      for (Iterator<String> lines = lines(); lines.hasNext(); ) {
        out.append(lines.next()).append('\n');
      }
    }
  }

  public boolean onDriver() {
    return there == null;
  }

  /** A partition at a time. */
  public Iterator<String> lines() {
    return there == null
        ? here.iterator()
        : new LazyIteratorChain<String>() {
          @Override
          protected @Nullable Iterator<String> nextIterator(int started) {
            JavaRDD<String> all = requireNonNull(there);
            return started > all.getNumPartitions()
                ? null
                : InOrder.partition(all, started - 1).iterator();
          }
        };
  }

  /** Those on the driver are parsed once. */
  public synchronized Stream<GroupRecord> stream() {
    if (there == null) {
      parsed = parsed.isEmpty() ? here.parallelStream().map(GroupRecord::parse).toList() : parsed;
      return parsed.stream();
    }
    return StreamSupport.stream(
            Spliterators.spliteratorUnknownSize(lines(), Spliterator.ORDERED), false)
        .map(GroupRecord::parse);
  }

  public JavaRDD<String> distributed() {
    return there != null
        ? there
        : JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(List.of(new Serialized<>(here)), 1)
            .flatMap(own -> own.content().iterator());
  }

  public SparkSession spark() {
    return spark;
  }

  public long bytesOnDriver() {
    return here.stream().mapToLong(String::length).sum();
  }
}

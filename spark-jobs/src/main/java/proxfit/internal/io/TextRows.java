package proxfit.internal.io;

import static java.util.Objects.requireNonNull;

import java.io.FilterReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.Serializable;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.SerializableConfiguration;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;
import proxfit.internal.spark.Failures;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.Serialized;

/**
 * Parses text files on the executors. Spark's own readers cannot skip a title, refuse most code
 * pages, and replace bytes that they cannot decode.
 */
final class TextRows {
  /** Turns the text of one split into rows. */
  interface Parser extends Serializable {
    /** Gives null after the last row. */
    Callable<@Nullable Row> open(Reader text, TextSplit split);
  }

  private TextRows() {}

  static JavaRDD<Row> read(
      SparkSession spark,
      List<FileStatus> files,
      TextSample sample,
      boolean splittable,
      Parser parser,
      FolderColumns folders) {
    Configuration hadoop = Frames.hadoop(spark);
    List<List<TextSplit>> partitions =
        TextSplit.plan(files, splittable && sample.isSplittable(), hadoop);
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    org.apache.spark.broadcast.Broadcast<SerializableConfiguration> shared =
        context.broadcast(new SerializableConfiguration(hadoop));
    String encoding = sample.encoding().name();
    return context
        .parallelize(
            partitions.stream().map(Serialized::new).collect(Collectors.toList()),
            partitions.size())
        .flatMap(splits -> splits.content().iterator())
        .flatMap(
            split ->
                folders.appendTo(
                    new SplitRows(split, Charset.forName(encoding), shared.value().value(), parser),
                    split.file()));
  }

  private static final class SplitRows implements Iterator<Row> {
    private final TextSplit split;
    private final Charset encoding;
    private final Reader text;
    private final Callable<@Nullable Row> source;
    private @Nullable Row next;

    SplitRows(TextSplit split, Charset encoding, Configuration hadoop, Parser parser) {
      this.split = split;
      this.encoding = encoding;
      Callable<LimitedLines> open =
          () ->
              new LimitedLines(
                  new InputStreamReader(split.open(hadoop), encoding.newDecoder()), split);
      Reader opened = requireNonNull(attempt(open));
      text = opened;
      TaskContext.get()
          .addTaskCompletionListener(
              (TaskCompletionListener) task -> org.apache.commons.io.IOUtils.closeQuietly(opened));
      source = requireNonNull(attempt(() -> parser.open(opened, split)));
      next = attempt(source);
    }

    private <T> @Nullable T attempt(Callable<@Nullable T> reading) {
      try {
        return reading.call();
      } catch (Exception e) {
        for (Throwable cause : Failures.causes(e)) {
          if (cause instanceof CharacterCodingException) {
            throw TextSample.undecodable(split.name(), encoding);
          }
          if (cause instanceof java.io.EOFException || cause instanceof Compression.Damaged) {
            throw TableReader.damaged(split.name(), cause);
          }
        }
        throw Failures.unwrap(e);
      }
    }

    @Override
    public boolean hasNext() {
      return next != null;
    }

    @Override
    public Row next() {
      Row row = next;
      if (row == null) {
        throw new NoSuchElementException();
      }
      next = attempt(source);
      if (next == null) {
        org.apache.commons.io.IOUtils.closeQuietly(text);
      }
      return row;
    }
  }

  /** Refuses an endless line before a parser has to hold it. */
  private static final class LimitedLines extends FilterReader {
    private final TextSplit split;
    private long lineLength;

    LimitedLines(Reader in, TextSplit split) {
      super(in);
      this.split = split;
    }

    @Override
    public int read(char[] buffer, int at, int length) throws IOException {
      int count;
      try {
        count = in.read(buffer, at, length);
      } catch (java.io.EOFException e) {
        // The CSV parser would take this for the end of the text.
        throw TableReader.damaged(split.name(), e);
      }
      int tail = 0;
      while (tail < count
          && buffer[at + count - 1 - tail] != '\n'
          && buffer[at + count - 1 - tail] != '\r') {
        tail++;
      }
      lineLength = tail < count ? tail : lineLength + tail;
      if (lineLength > TextSample.MAX_LINE) {
        throw TextSample.tooLong(split.name());
      }
      return count;
    }
  }
}

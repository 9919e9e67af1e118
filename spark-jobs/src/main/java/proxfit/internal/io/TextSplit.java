package proxfit.internal.io;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Text;

/** The lines of a text file that begin from one byte up to another. */
record TextSplit(String file, long start, long end) implements Serializable {
  /** A table is read in this many pieces, as far as they then have from 4 to 128 MiB. */
  static final int PIECES = 16;

  private static final long WHOLE = Long.MAX_VALUE;

  static TextSplit whole(FileStatus file) {
    return new TextSplit(file.getPath().toString(), 0, WHOLE);
  }

  /** The sizes depend on the files alone, so that another cluster gets the same partitions. */
  static List<List<TextSplit>> plan(
      List<FileStatus> files, boolean splittable, Configuration hadoop) {
    double share = files.stream().mapToLong(FileStatus::getLen).sum() / (double) PIECES;
    long size = (long) Vec.clip(share, 4 << 20, 128 << 20);
    CompressionCodecFactory codecs = new CompressionCodecFactory(hadoop);
    List<List<TextSplit>> partitions = new ArrayList<>();
    long filled = size;
    for (FileStatus file : files) {
      boolean splits = splittable && !Compression.isUsedBy(file.getPath(), codecs);
      long pieces = splits ? (file.getLen() + size - 1) / size : 1;
      for (long piece = 0; piece < pieces; piece++) {
        if (filled > size / 2) {
          partitions.add(new ArrayList<>());
          filled = 0;
        }
        long length = file.getLen() / pieces;
        long end = piece == pieces - 1 ? WHOLE : length * (piece + 1);
        TextSplit part = new TextSplit(file.getPath().toString(), length * piece, end);
        partitions.get(partitions.size() - 1).add(pieces == 1 ? whole(file) : part);
        filled += file.getLen() / pieces;
      }
    }
    return partitions;
  }

  boolean isWhole() {
    return start == 0 && end == WHOLE;
  }

  String name() {
    return Text.quote(file.substring(file.lastIndexOf('/') + 1));
  }

  /** Where a line is, for a message. Its number is known only in a file's first split. */
  String place(long line) {
    return start == 0
        ? "Line " + line + " of " + name()
        : "A line after byte " + start + " of " + name();
  }

  /** The bytes, decompressed. */
  InputStream open(Configuration hadoop) throws IOException {
    org.apache.hadoop.fs.Path path = new org.apache.hadoop.fs.Path(file);
    FSDataInputStream in = Places.fileSystem(path, hadoop).open(path);
    if (isWhole()) {
      return Compression.open(path, in, hadoop);
    }
    long from = lineStart(in, start);
    long to = end == WHOLE ? WHOLE : lineStart(in, end);
    in.seek(from);
    return bounded(in, to - from);
  }

  @SuppressWarnings("deprecation") // Its builder is newer than the Commons IO of Spark 3.5.
  private static InputStream bounded(InputStream in, long bytes) {
    return new org.apache.commons.io.input.BoundedInputStream(in, bytes);
  }

  /**
   * The first position, from this one on, that follows a line break. A split CR LF only adds an
   * empty line.
   */
  private static long lineStart(FSDataInputStream in, long position) throws IOException {
    if (position == 0) {
      return 0;
    }
    in.seek(position - 1);
    InputStream buffered = new BufferedInputStream(in);
    for (int next = buffered.read();
        next >= 0 && next != '\n' && next != '\r';
        next = buffered.read()) {
      position++;
    }
    return position;
  }
}

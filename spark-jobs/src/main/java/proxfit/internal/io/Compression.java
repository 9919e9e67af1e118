package proxfit.internal.io;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.Objects;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;
import org.apache.commons.compress.compressors.snappy.FramedSnappyCompressorInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.io.compress.CompressionCodecFactory;

/**
 * Decompresses text files. Hadoop's codecs need a native library for zstd, take the usual lz4 and
 * snappy files for a framing of their own, and read a gzip file that was cut short in silence.
 */
final class Compression {
  /** As part of a pattern. */
  static final String EXTENSIONS = "gz|bz2|zst|zstd|xz|deflate|lz4|snappy";

  private static final int SIGNATURE_BYTES = 16;
  private static final int BUFFER_BYTES = 1 << 16;

  /** A compressed stream that is corrupt or cut short. */
  static final class Damaged extends IOException {
    Damaged(IOException cause) {
      super(cause.getMessage() == null ? "it ends too early" : cause.getMessage(), cause);
    }
  }

  private Compression() {}

  static boolean isUsedBy(Path file, CompressionCodecFactory codecs) {
    return file.getName().matches("(?i).*\\.(" + EXTENSIONS + ")") || codecs.getCodec(file) != null;
  }

  static InputStream open(Path file, InputStream stored, Configuration hadoop) throws IOException {
    CompressionCodecFactory codecs = new CompressionCodecFactory(hadoop);
    if (!isUsedBy(file, codecs)) {
      return stored;
    }
    return new org.apache.commons.io.input.ProxyInputStream(
        decoder(file, new BufferedInputStream(stored, BUFFER_BYTES), codecs)) {
      @Override
      protected void handleIOException(IOException e) throws IOException {
        throw new Damaged(e);
      }
    };
  }

  private static InputStream decoder(Path file, InputStream in, CompressionCodecFactory codecs)
      throws IOException {
    in.mark(SIGNATURE_BYTES);
    byte[] start = in.readNBytes(SIGNATURE_BYTES);
    in.reset();
    String name = file.getName().toLowerCase(Locale.ROOT);
    if (name.endsWith(".gz")) {
      return new java.util.zip.GZIPInputStream(in, BUFFER_BYTES);
    } else if (name.matches(".*\\.zstd?")) {
      return new com.github.luben.zstd.ZstdInputStream(in);
    } else if (name.endsWith(".xz")) {
      return new XZCompressorInputStream(in, true);
    } else if (FramedLZ4CompressorInputStream.matches(start, start.length)) {
      return new FramedLZ4CompressorInputStream(in, true);
    } else if (FramedSnappyCompressorInputStream.matches(start, start.length)) {
      return new FramedSnappyCompressorInputStream(in);
    }
    CompressionCodec codec =
        Objects.requireNonNullElseGet(
            codecs.getCodec(file), () -> codecs.getCodec(new Path("./" + name)));
    return codec.createInputStream(name.matches(".*\\.(lz4|snappy)") ? wholeBlocks(in) : in);
  }

  /**
   * Hadoop reads a block's length byte by byte and its content in bulk, and ignores an end in
   * either.
   */
  private static InputStream wholeBlocks(InputStream blocks) {
    return new java.io.FilterInputStream(blocks) {
      @Override
      public int read(byte[] buffer, int at, int length) throws IOException {
        int count = in.read(buffer, at, length);
        if (count < 0) {
          throw new IOException("it ends in the middle of a block");
        }
        return count;
      }
    };
  }
}

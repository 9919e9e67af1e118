package proxfit.internal.scoring;

import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.IntBuffer;
import java.util.function.Consumer;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;

/**
 * A binary file of a model: a version, arrays that each follow their length in bytes, and a CRC-32.
 * All is big-endian.
 */
final class ArrayFile {
  private ArrayFile() {}

  /** Writes the arrays in order. */
  static final class Writer {
    private final CheckedOutputStream checked;
    private final DataOutputStream out;

    Writer(OutputStream target, int version) throws IOException {
      checked = new CheckedOutputStream(target, new CRC32());
      out = new DataOutputStream(checked);
      out.writeInt(version);
    }

    void add(int bytes, Consumer<ByteBuffer> fill) throws IOException {
      ByteBuffer buffer = ByteBuffer.allocate(bytes);
      fill.accept(buffer);
      out.writeInt(bytes);
      out.write(buffer.array());
    }

    void add(double[] array) throws IOException {
      add(Double.BYTES * array.length, buffer -> buffer.asDoubleBuffer().put(array));
    }

    void add(int[]... arrays) throws IOException {
      for (int[] array : arrays) {
        add(Integer.BYTES * array.length, buffer -> buffer.asIntBuffer().put(array));
      }
    }

    void add(long[] array) throws IOException {
      add(Long.BYTES * array.length, buffer -> buffer.asLongBuffer().put(array));
    }

    void finish() throws IOException {
      out.writeLong(checked.getChecksum().getValue());
    }
  }

  /** Reads them in that order. */
  static final class Reader {
    private final ByteBuffer in;

    Reader(InputStream source, int newest) throws IOException {
      byte[] bytes = source.readAllBytes();
      in = ByteBuffer.wrap(bytes);
      int end = bytes.length - Long.BYTES;
      CRC32 sum = new CRC32();
      sum.update(bytes, 0, Math.max(0, end));
      if (end < Integer.BYTES || in.getLong(end) != sum.getValue()) {
        throw new IOException("it is damaged; without it the model still predicts");
      }
      if (in.getInt() > newest) {
        throw new IOException("it has a newer format; upgrade proxfit");
      }
    }

    ByteBuffer next() {
      int bytes = in.getInt();
      ByteBuffer part = in.slice(in.position(), bytes);
      in.position(in.position() + bytes);
      return part;
    }

    double[] doubles() {
      DoubleBuffer part = next().asDoubleBuffer();
      double[] array = new double[part.remaining()];
      part.get(array);
      return array;
    }

    boolean hasNext() {
      return in.remaining() > Long.BYTES;
    }

    long[] longs() {
      java.nio.LongBuffer part = next().asLongBuffer();
      long[] array = new long[part.remaining()];
      part.get(array);
      return array;
    }

    int[] ints() {
      IntBuffer part = next().asIntBuffer();
      int[] array = new int[part.remaining()];
      part.get(array);
      return array;
    }
  }
}

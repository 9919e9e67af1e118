package proxfit.internal.model;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32;

/**
 * A binary file of a model: a version, arrays that each follow their length in bytes, and a CRC-32.
 * All is big-endian.
 */
final class ArrayFile {
  private ArrayFile() {}

  /** Writes the arrays in order. */
  static final class Writer {
    private final List<ByteBuffer> parts = new ArrayList<>();

    private ByteBuffer part(int bytes) {
      parts.add(ByteBuffer.allocate(bytes));
      return parts.get(parts.size() - 1).duplicate();
    }

    /** Each is of bytes, ints, longs or doubles. */
    Writer add(Object... arrays) {
      for (Object array : arrays) {
        if (array instanceof double[] numbers) {
          part(Double.BYTES * numbers.length).asDoubleBuffer().put(numbers);
        } else if (array instanceof long[] numbers) {
          part(Long.BYTES * numbers.length).asLongBuffer().put(numbers);
        } else if (array instanceof int[] numbers) {
          part(Integer.BYTES * numbers.length).asIntBuffer().put(numbers);
        } else {
          parts.add(ByteBuffer.wrap((byte[]) array));
        }
      }
      return this;
    }

    byte[] finish(int version) {
      int bytes = parts.stream().mapToInt(own -> Integer.BYTES + own.capacity()).sum();
      ByteBuffer file = ByteBuffer.allocate(Integer.BYTES + bytes + Long.BYTES).putInt(version);
      parts.forEach(own -> file.putInt(own.capacity()).put(own));
      CRC32 sum = new CRC32();
      sum.update(file.array(), 0, file.position());
      return file.putLong(sum.getValue()).array();
    }
  }

  /** Reads them in that order. */
  static final class Reader {
    private final ByteBuffer in;

    Reader(byte[] bytes, int newest) throws IOException {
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

package proxfit.internal.spark;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Carries a value between JVMs, with its large arrays copied in bulk. Java's serialisation converts
 * numbers one at a time, which took a quarter of a wide fit.
 *
 * <p>It does so under Kryo too, which cannot write records or the JDK's immutable lists.
 */
@DefaultSerializer(JavaSerializer.class)
public class Serialized<T> implements Serializable {
  private transient T content;

  public Serialized(T content) {
    this.content = content;
  }

  public final T content() {
    return content;
  }

  byte[] toBytes() {
    return org.apache.commons.lang3.SerializationUtils.serialize(this);
  }

  @SuppressWarnings("unchecked")
  static <T> Serialized<T> of(byte[] bytes) {
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      return (Serialized<T>) in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException(e);
    }
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    out.defaultWriteObject();
    ObjectOutputStream inner =
        new ObjectOutputStream(out) {
          {
            enableReplaceObject(true);
          }

          @Override
          protected Object replaceObject(Object value) {
            return (value instanceof double[] || value instanceof int[] || value instanceof float[])
                    && java.lang.reflect.Array.getLength(value) > 100
                ? (value instanceof double[] numbers && Thinned.pays(numbers)
                    ? new Thinned(numbers)
                    : new Bulk(value))
                : value;
          }
        };
    inner.writeObject(content);
    inner.flush();
  }

  @SuppressWarnings("unchecked")
  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    content =
        (T)
            new ObjectInputStream(in) {
              @Override
              protected Class<?> resolveClass(ObjectStreamClass type)
                  throws IOException, ClassNotFoundException {
                try {
                  return super.resolveClass(type);
                } catch (ClassNotFoundException e) {
                  return Class.forName(
                      type.getName(), false, Thread.currentThread().getContextClassLoader());
                }
              }
            }.readObject();
  }

  /** Stands in for a double[] that is mostly zero, as a partition's sums over sparse rows are. */
  private static final class Thinned implements Serializable {
    private final int length;
    private final int[] present;
    private final Serializable values;

    Thinned(double[] numbers) {
      length = numbers.length;
      present = new int[length / Integer.SIZE + 1];
      double[] kept = new double[count(numbers) + 1];
      for (int i = 0, at = 0; i < length; i++) {
        int bit = bit(numbers[i]);
        present[i / Integer.SIZE] |= bit << i;
        kept[at] = numbers[i];
        at += bit;
      }
      values = new Bulk(kept);
    }

    /** A negative zero counts, so that all bits arrive. */
    private static int bit(double number) {
      return Math.abs(Long.signum(Double.doubleToRawLongBits(number)));
    }

    private static int count(double[] numbers) {
      int count = 0;
      for (double number : numbers) {
        count += bit(number);
      }
      return count;
    }

    static boolean pays(double[] numbers) {
      return count(numbers) < numbers.length * 3L / 4;
    }

    private Object readResolve() {
      double[] kept = (double[]) (Object) values;
      double[] numbers = new double[length];
      for (int word = 0, at = 0; word < present.length; word++) {
        for (int bits = present[word]; bits != 0; bits &= bits - 1) {
          numbers[word * Integer.SIZE + Integer.numberOfTrailingZeros(bits)] = kept[at++];
        }
      }
      return numbers;
    }
  }

  /** Stands in for a double[], a float[] or an int[] in the stream. */
  private static final class Bulk implements Serializable {
    private static final int CHUNK = 2048;

    /** A shuffle's pieces have so many short arrays that a buffer for each tripled its garbage. */
    private static final ThreadLocal<byte[]> BUFFER =
        ThreadLocal.withInitial(() -> new byte[Double.BYTES * CHUNK]);

    private final Class<?> element;
    private final int length;
    private transient Object array;

    Bulk(Object array) {
      this.array = array;
      element = array.getClass().getComponentType();
      length = java.lang.reflect.Array.getLength(array);
    }

    private int bytes(int count) {
      return count * (element == double.class ? Double.BYTES : Integer.BYTES);
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      ByteBuffer buffer = ByteBuffer.wrap(BUFFER.get()).order(ByteOrder.LITTLE_ENDIAN);
      for (int at = 0; at < length; at += CHUNK) {
        int count = Math.min(CHUNK, length - at);
        if (array instanceof double[] doubles) {
          buffer.asDoubleBuffer().put(doubles, at, count);
        } else if (array instanceof float[] floats) {
          buffer.asFloatBuffer().put(floats, at, count);
        } else {
          buffer.asIntBuffer().put((int[]) array, at, count);
        }
        out.write(buffer.array(), 0, bytes(count));
      }
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      array = java.lang.reflect.Array.newInstance(element, length);
      ByteBuffer buffer = ByteBuffer.wrap(BUFFER.get()).order(ByteOrder.LITTLE_ENDIAN);
      for (int at = 0; at < length; at += CHUNK) {
        int count = Math.min(CHUNK, length - at);
        in.readFully(buffer.array(), 0, bytes(count));
        if (array instanceof double[] doubles) {
          buffer.asDoubleBuffer().get(doubles, at, count);
        } else if (array instanceof float[] floats) {
          buffer.asFloatBuffer().get(floats, at, count);
        } else {
          buffer.asIntBuffer().get((int[]) array, at, count);
        }
      }
    }

    private Object readResolve() {
      return array;
    }
  }
}

package proxfit.internal.rounds.task;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Seeds;

/** Puts any round in a journal's terms, so that a new task needs no code to be checkpointed. */
public final class JournalEntries {
  /** A double holds so many bytes as a whole number. */
  private static final int BYTES = 6;

  private static final ObjectInputFilter ANSWERS =
      ObjectInputFilter.Config.createFilter(
          "proxfit.internal.**;java.io.Serializable;java.lang.*;java.util.*;org.apache.commons.math3.util.*;!*");

  private JournalEntries() {}

  /**
   * Of all that a task holds. Its serialised bytes would also depend on which arrays are shared.
   */
  static long hash(@Nullable Object value) {
    if (value instanceof double[] numbers) {
      return Arrays.stream(numbers).mapToLong(Double::doubleToLongBits).reduce(0, Seeds::mix);
    }
    boolean isPlain =
        value instanceof Number || value instanceof Boolean || value instanceof String;
    if (value == null || isPlain || value instanceof Enum || value instanceof BitSet) {
      return String.valueOf(value).hashCode();
    }
    if (value instanceof Collection || value instanceof Map) {
      return hash(
          value instanceof Map<?, ?> map
              ? new Object[] {map.keySet(), map.values()}
              : ((Collection<?>) value).toArray());
    }
    Class<?> type = value.getClass();
    if (type.isArray()) {
      return IntStream.range(0, Array.getLength(value))
          .mapToLong(i -> hash(Array.get(value, i)))
          .reduce(0, Seeds::mix);
    }
    // A lambda's own name differs from run to run.
    long hash = type.getNestHost().getName().hashCode();
    for (; type.getName().startsWith("proxfit."); type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
            && field.trySetAccessible()) {
          try {
            hash = Seeds.mix(hash, hash(field.get(value)));
          } catch (IllegalAccessException e) {
            throw new LinkageError(e.getMessage(), e);
          }
        }
      }
    }
    return hash;
  }

  /** The number of bytes, and then those. */
  public static double[][] encode(Serializable answer) {
    ByteArrayOutputStream stream = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(stream)) {
      out.writeObject(answer);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    byte[] bytes = stream.toByteArray();
    double[] packed = new double[bytes.length / BYTES + 1];
    for (int i = 0; i < bytes.length; i++) {
      packed[i / BYTES] += (double) ((bytes[i] & 0xffL) << (Byte.SIZE * (i % BYTES)));
    }
    return new double[][] {{bytes.length}, packed};
  }

  /**
   * Null if another version's classes wrote it; the round is then computed again. That is why
   * internal classes fix no serialVersionUID.
   */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  public static <A> @Nullable A decode(double[][] entry) {
    byte[] bytes = new byte[(int) entry[0][0]];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) ((long) entry[1][i / BYTES] >> (Byte.SIZE * (i % BYTES)));
    }
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      in.setObjectInputFilter(ANSWERS);
      return (A) in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      return null;
    }
  }
}

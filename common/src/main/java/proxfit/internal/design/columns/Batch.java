package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Codes;
import proxfit.internal.math.kernel.KeyTable;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * Some rows of the columns in use, as they were read and before anything is decided about them.
 *
 * @param keys a hash of each row, or empty if none was asked for
 */
public record Batch(int rows, Column[] columns, long[] keys) implements Serializable {
  /** The code of a cell that is stored as a finite number. */
  public static final int PLAIN = -1;

  /** The headers of a small object and of its array. */
  private static final long OBJECT_BYTES = 64;

  public static final Batch EMPTY = new Batch(0, new Column[0], new long[0]);

  /**
   * Each cell is a plain number, or the code of an entry in a dictionary that runs through the
   * partition's batches. What a cell means is so worked out once for each different one.
   *
   * @param floats the numbers, if floats hold them exactly; otherwise empty
   * @param stored each code less {@link #PLAIN}; none if all cells are plain
   * @param known the entries of the earlier batches that still hold
   * @param added the entries that follow those
   */
  public record Column(
      double[] doubles, float[] floats, Codes stored, int known, @Nullable Object[] added)
      implements Serializable {
    public int code(int row) {
      return hasCodes() ? stored.at(row) + PLAIN : PLAIN;
    }

    boolean hasCodes() {
      return stored.rows() > 0;
    }

    /** All codes, in the given array if it has their length; empty if all cells are plain. */
    int[] codes(int[] room) {
      int rows = stored.rows();
      return stored.copy(0, rows, PLAIN, room.length == rows ? room : new int[rows]);
    }

    public double number(int row) {
      return floats.length > 0 ? floats[row] : doubles[row];
    }

    private long bytes() {
      long bytes = 2 * OBJECT_BYTES + 8L * doubles.length + 4L * floats.length + stored.bytes();
      for (Object cell : added) {
        bytes +=
            OBJECT_BYTES
                + (cell instanceof Entries vector
                    ? vector.bytes()
                    : cell instanceof String text ? 2L * text.length() : 0);
      }
      return bytes;
    }

    /** With a code for each plain whole number too. Those codes hold for this batch alone. */
    Column allCoded() {
      int first = known + added.length;
      KeyTable numbers = new KeyTable();
      int[] all =
          Vec.indices(
              Math.max(doubles.length, floats.length),
              i -> code(i) == PLAIN ? first + numbers.add((long) number(i)) : code(i));
      @Nullable Object[] more = Arrays.copyOf(added, added.length + numbers.size());
      IntStream.range(0, numbers.size()).forEach(n -> more[added.length + n] = numbers.key(n));
      return new Column(
          new double[0],
          new float[0],
          new Codes(all, all.length, -PLAIN, known + more.length),
          known,
          more);
    }

    boolean hasNumbers() {
      return floats.length + doubles.length > 0;
    }
  }

  /** Of its keys, in any order. */
  public long fingerprint() {
    return Arrays.stream(keys).map(key -> Seeds.mix(key, 0)).sum();
  }

  /** About the memory that it takes. */
  public long bytes() {
    return 8L * keys.length + Arrays.stream(columns).mapToLong(Column::bytes).sum();
  }

  /** A batch, and which of its rows are held out. Every reading gives the same answers. */
  public record Marked(Batch batch, BitSet held) implements Serializable {
    public Marked(Batch batch) {
      this(batch, new BitSet());
    }

    /** The held-out rows, or all the others. */
    public BitSet rows(boolean heldOut) {
      BitSet rows = (BitSet) held.clone();
      rows.flip(0, heldOut ? 0 : batch.rows);
      return rows;
    }
  }
}

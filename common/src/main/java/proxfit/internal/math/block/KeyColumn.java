package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.KeyTable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * Each row's level of a column that may have too many to list, such as a cluster or an absorbed
 * effect. A whole number is its own key, and any other level's is a hash of 64 bits.
 */
public final class KeyColumn implements Serializable {
  public static final KeyColumn[] NONE = {};

  /** One of the two is empty. */
  private final int[] narrow;

  private final long[] wide;

  /** Null for a whole number, and empty if all are. */
  private final @Nullable String[] names;

  private KeyColumn(int[] narrow, long[] wide, @Nullable String[] names) {
    this.narrow = narrow;
    this.wide = wide;
    this.names = names;
  }

  public static KeyColumn of(int[] numbers) {
    return new KeyColumn(numbers, new long[0], new String[0]);
  }

  public static KeyColumn of(long[] keys, @Nullable String[] names) {
    @Nullable String[] kept =
        Arrays.stream(names).anyMatch(Objects::nonNull) ? names : new String[0];
    int[] numbers = new int[keys.length];
    for (int i = 0; i < keys.length; i++) {
      numbers[i] = (int) keys[i];
      if (numbers[i] != keys[i]) {
        return new KeyColumn(new int[0], keys, kept);
      }
    }
    return new KeyColumn(numbers, new long[0], kept);
  }

  /** Carries numbers. */
  public static KeyColumn ofBits(double[] numbers) {
    return of(Arrays.stream(numbers).mapToLong(Double::doubleToLongBits).toArray(), new String[0]);
  }

  /** The rows of each, one after the other. */
  public static KeyColumn joined(List<KeyColumn> parts) {
    int rows = parts.stream().mapToInt(KeyColumn::rows).sum();
    boolean isWide = parts.stream().anyMatch(part -> part.wide.length > 0);
    KeyColumn all =
        new KeyColumn(
            new int[isWide ? 0 : rows],
            new long[isWide ? rows : 0],
            new String[parts.stream().anyMatch(KeyColumn::hasNames) ? rows : 0]);
    int at = 0;
    for (KeyColumn part : parts) {
      if (isWide) {
        System.arraycopy(part.keys(), 0, all.wide, at, part.rows());
      } else {
        System.arraycopy(part.narrow, 0, all.narrow, at, part.rows());
      }
      System.arraycopy(part.names, 0, all.names, part.hasNames() ? at : 0, part.names.length);
      at += part.rows();
    }
    return all;
  }

  /** The same for tables of several columns. */
  public static KeyColumn[] joinedAll(List<KeyColumn[]> tables) {
    KeyColumn[] columns = new KeyColumn[tables.get(0).length];
    Arrays.setAll(columns, c -> joined(Lists.map(tables, table -> table[c])));
    return columns;
  }

  public static KeyColumn[] selectAll(KeyColumn[] table, int[] rows) {
    return Arrays.stream(table).map(column -> column.select(rows)).toArray(KeyColumn[]::new);
  }

  public int rows() {
    return narrow.length + wide.length;
  }

  public long key(int row) {
    return wide.length > 0 ? wide[row] : narrow[row];
  }

  /** Not to be changed. */
  public long[] keys() {
    long[] keys = wide.length > 0 ? wide : new long[narrow.length];
    for (int i = 0; i < narrow.length; i++) {
      keys[i] = narrow[i];
    }
    return keys;
  }

  /** Writes 1 for each row whose key differs from the one before. */
  void markChanges(int[] marks) {
    for (int i = 1; i < narrow.length; i++) {
      marks[i] |= Math.abs(Integer.signum(narrow[i] ^ narrow[i - 1]));
    }
    for (int i = 1; i < wide.length; i++) {
      marks[i] |= Math.abs(Long.signum(wide[i] ^ wide[i - 1]));
    }
  }

  /** Of a column that was made from those. */
  public int[] numbers() {
    return narrow;
  }

  public boolean hasNames() {
    return names.length > 0;
  }

  /** Null for a whole number. */
  @Nullable String name(int row) {
    return hasNames() ? names[row] : null;
  }

  public String level(int row) {
    String name = name(row);
    return name == null ? Long.toString(key(row)) : name;
  }

  /** Each row's place among the different levels: whole numbers by their values, and then words. */
  public int[] ranks() {
    long[] numbers =
        IntStream.range(0, rows()).filter(i -> name(i) == null).mapToLong(this::key).toArray();
    Arrays.sort(numbers);
    KeyTable places = KeyTable.of(numbers);
    Comparator<Integer> byName = Comparator.comparing(this::level);
    IntStream.range(0, names.length)
        .filter(i -> name(i) != null)
        .boxed()
        .sorted(byName)
        .forEach(i -> places.add(key(i)));
    return Vec.indices(rows(), i -> places.find(key(i)));
  }

  /** These rows, in any order. */
  public KeyColumn select(int[] rows) {
    int[] numbers = new int[wide.length > 0 ? 0 : rows.length];
    long[] keys = new long[rows.length - numbers.length];
    @Nullable String[] picked = new String[hasNames() ? rows.length : 0];
    for (int i = 0; i < numbers.length; i++) {
      numbers[i] = narrow[rows[i]];
    }
    for (int i = 0; i < keys.length; i++) {
      keys[i] = wide[rows[i]];
    }
    for (int i = 0; i < picked.length; i++) {
      picked[i] = names[rows[i]];
    }
    return new KeyColumn(numbers, keys, picked);
  }

  /** Rows share their names, which therefore count for little. */
  long bytes() {
    return 4L * narrow.length + 8L * wide.length + 8L * names.length;
  }
}

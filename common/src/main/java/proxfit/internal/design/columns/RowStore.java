package proxfit.internal.design.columns;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Codes;
import proxfit.internal.math.kernel.Vec;

/**
 * Holds one partition's batches, and deals chosen rows into new ones. Each new batch has its whole
 * dictionary.
 */
final class RowStore {
  /**
   * A batch, and where some of its rows go.
   *
   * @param bases for each column, where its code 0 stands among the column's entries
   * @param places each row's place in its pile
   */
  private record Source(Batch.Marked marked, int[] bases, int[] rows, int[] piles, int[] places) {
    Batch.Column column(int index) {
      return marked.batch().columns()[index];
    }
  }

  private final List<Source> sources = new ArrayList<>();
  private final List<List<@Nullable Object>> entries = new ArrayList<>();
  private int[] sizes = {};
  private int[] latest = {};
  private int[] newCodes = {};
  private long bytes;

  /** These increasing rows go to the ends of these piles. */
  void add(Batch.Marked marked, int[] rows, int[] piles) {
    Batch.Column[] columns = marked.batch().columns();
    latest = Arrays.copyOf(latest, columns.length);
    for (int c = 0; c < columns.length; c++) {
      if (c == entries.size()) {
        entries.add(new ArrayList<>());
      }
      latest[c] = columns[c].known() == 0 ? entries.get(c).size() : latest[c];
      Collections.addAll(entries.get(c), columns[c].added());
    }
    int[] places = new int[rows.length];
    for (int i = 0; i < rows.length; i++) {
      if (piles[i] >= sizes.length) {
        sizes = Arrays.copyOf(sizes, 2 * piles[i] + 1);
      }
      places[i] = sizes[piles[i]]++;
    }
    sources.add(new Source(marked, latest, rows, piles, places));
    bytes += marked.batch().bytes();
  }

  long bytes() {
    return bytes;
  }

  /** Forgets the rows, and keeps the entries that the partition's next batch may refer to. */
  void clear() {
    for (int c = 0; c < latest.length; c++) {
      entries.get(c).subList(0, latest[c]).clear();
    }
    latest = new int[latest.length];
    sources.clear();
    Arrays.fill(sizes, 0);
    bytes = 0;
  }

  /**
   * A batch for each pile that has rows. It reads one column at a time, and in its order: fetching
   * each pile's rows instead waits for the memory.
   */
  SortedMap<Integer, Batch.Marked> deal() {
    int[] filled = Vec.indicesWhere(sizes.length, pile -> sizes[pile] > 0);
    Batch.Column[][] columns = new Batch.Column[filled.length][entries.size()];
    double[][] numbers = new double[sizes.length][];
    int[][] codes = new int[sizes.length][];
    for (int c = 0; c < entries.size(); c++) {
      int column = c;
      boolean plain = sources.stream().anyMatch(own -> own.column(column).hasNumbers());
      boolean coded = sources.stream().anyMatch(own -> own.column(column).hasCodes());
      for (int pile : filled) {
        numbers[pile] = new double[plain ? sizes[pile] : 0];
        codes[pile] = new int[coded ? sizes[pile] : 0];
      }
      for (Source source : sources) {
        if (source.column(c).hasNumbers()) {
          dealNumbers(source, source.column(c), numbers);
        }
        if (coded) {
          dealCodes(source, c, codes);
        }
      }
      for (int k = 0; k < filled.length; k++) {
        columns[k][c] = renumbered(entries.get(c), numbers[filled[k]], codes[filled[k]]);
      }
    }
    BitSet[] held = held(filled);
    SortedMap<Integer, Batch.Marked> dealt = new TreeMap<>();
    for (int k = 0; k < filled.length; k++) {
      int pile = filled[k];
      dealt.put(
          pile, new Batch.Marked(new Batch(sizes[pile], columns[k], new long[0]), held[pile]));
    }
    return dealt;
  }

  private static void dealNumbers(Source source, Batch.Column column, double[][] numbers) {
    for (int i = 0; i < source.rows.length; i++) {
      numbers[source.piles[i]][source.places[i]] = column.number(source.rows[i]);
    }
  }

  private static void dealCodes(Source source, int index, int[][] codes) {
    Batch.Column column = source.column(index);
    for (int i = 0; i < source.rows.length; i++) {
      int code = column.code(source.rows[i]);
      codes[source.piles[i]][source.places[i]] =
          code == Batch.PLAIN ? code : source.bases[index] + code;
    }
  }

  private BitSet[] held(int[] filled) {
    BitSet[] held = new BitSet[sizes.length];
    Arrays.stream(filled).forEach(pile -> held[pile] = new BitSet());
    for (Source source : sources) {
      for (int i = 0; i < source.rows.length && !source.marked.held().isEmpty(); i++) {
        if (source.marked.held().get(source.rows[i])) {
          held[source.piles[i]].set(source.places[i]);
        }
      }
    }
    return held;
  }

  /** With a dictionary of only the entries in use, and no array that none of its cells needs. */
  private Batch.Column renumbered(List<@Nullable Object> known, double[] numbers, int[] codes) {
    // An entry's new code plus 1, or 0; all are 0 again at the end.
    newCodes = newCodes.length < known.size() ? new int[2 * known.size()] : newCodes;
    List<Integer> used = new ArrayList<>();
    boolean plain = codes.length == 0;
    for (int i = 0; i < codes.length; i++) {
      int entry = codes[i];
      if (entry == Batch.PLAIN) {
        plain = true;
        continue;
      }
      if (newCodes[entry] == 0) {
        used.add(entry);
        newCodes[entry] = used.size();
      }
      codes[i] = newCodes[entry] - 1;
    }
    @Nullable Object[] added = new Object[used.size()];
    for (int k = 0; k < added.length; k++) {
      added[k] = known.get(used.get(k));
      newCodes[used.get(k)] = 0;
    }
    int[] ownCodes = used.isEmpty() ? new int[0] : codes;
    Codes stored = new Codes(ownCodes, ownCodes.length, -Batch.PLAIN, added.length);
    return new Batch.Column(plain ? numbers : new double[0], new float[0], stored, 0, added);
  }
}

package proxfit.internal.design.columns;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Kernels;

/** Counts one column's cells in one partition, and looks at each different cell only once. */
final class Tally {
  private final ScannedColumn subject;
  private final Cells cells;
  private final ColumnProfile profile;
  private final Missing policy;

  /** For each entry of the dictionary: its value, whether it is a gap, and its rows. */
  private final List<@Nullable Object> values = new ArrayList<>();

  private final BitSet isGap = new BitSet();
  private long[] all = {};
  private long[] unfit = {};
  private double[] weighed = {};
  private double[] numbers = {};
  private int[] codes = {};
  private final List<Optional<String>> levels = new ArrayList<>();

  Tally(ScannedColumn subject, ColumnProfile profile, Missing policy) {
    this.subject = subject;
    this.profile = profile;
    this.policy = policy;
    cells = subject.cells();
  }

  /** Counts each row's missing cells, and marks the rows that those make useless. */
  void findGaps(Batch batch, int[] gaps, BitSet unusable) {
    Batch.Column column = batch.columns()[cells.position()];
    if (column.known() == 0) {
      settle();
    }
    for (Object cell : column.added()) {
      boolean isCategory = subject.role() == ScannedColumn.Role.CATEGORY;
      Object value = isCategory ? cells.valueOrCode(cell) : cells.valueOf(cell);
      if (value == null || (value instanceof Entries vector && !vector.stored().isFinite())) {
        isGap.set(values.size());
        profile.noteMissing(cells, cell);
      }
      values.add(value);
    }
    codes = column.codes(codes);
    for (int i = 0; i < codes.length && !isGap.isEmpty(); i++) {
      if (codes[i] != Batch.PLAIN && isGap.get(codes[i])) {
        profile.missing++;
        gaps[i]++;
        unusable.set(i, unusable.get(i) || !policy.fills() || subject.role().essential);
      }
    }
  }

  /** Of a row of the latest batch; empty if it is missing. */
  Optional<String> levelAt(Batch batch, int row) {
    while (levels.size() < values.size()) {
      levels.add(Optional.ofNullable(values.get(levels.size())).map(Cells::level));
    }
    int code = batch.columns()[cells.position()].code(row);
    return code == Batch.PLAIN ? Optional.empty() : levels.get(code);
  }

  /** After {@link #findGaps}. The weights are empty if all are 1. */
  void count(Batch batch, BitSet unusable, BitSet unfitted, double[] weights, double[] scratch) {
    Batch.Column column = batch.columns()[cells.position()];
    BitSet skipped = subject.role().isOfFittedRows() ? unfitted : unusable;
    if (column.hasNumbers()) {
      Kernels kernels = Kernels.forColumns(batch.columns().length);
      profile.addNumbers(kernels, column, batch.rows(), skipped, weights, policy.fills(), scratch);
    }
    if (all.length < values.size()) {
      all = Arrays.copyOf(all, 2 * values.size());
      unfit = Arrays.copyOf(unfit, all.length);
      weighed = Arrays.copyOf(weighed, all.length);
      numbers = Arrays.copyOf(numbers, all.length);
    }
    if (profile.weighted) {
      weigh(column, weights);
    }

    for (int code : codes) {
      if (code != Batch.PLAIN) {
        all[code]++;
      }
    }
    for (int i = skipped.nextSetBit(0); i >= 0 && codes.length > 0; i = skipped.nextSetBit(i + 1)) {
      if (codes[i] != Batch.PLAIN) {
        unfit[codes[i]]++;
      }
    }
  }

  /** A mean is summed row by row, so that its bits do not depend on the rows' order. */
  private void weigh(Batch.Column column, double[] weights) {
    for (int code = column.known(); code < values.size(); code++) {
      Object value = values.get(code);
      numbers[code] = value == null ? Double.NaN : cells.number(value);
    }

    for (int i = 0; i < codes.length; i++) {
      if (codes[i] != Batch.PLAIN && weights[i] > 0) {
        weighed[codes[i]] += weights[i];
        if (!Double.isNaN(numbers[codes[i]])) {
          profile.addToMean(numbers[codes[i]], weights[i]);
        }
      }
    }
  }

  /** Hands the dictionary's counts to the profile, and forgets it. */
  void settle() {
    for (int code = 0; code < values.size(); code++) {
      Object value = values.get(code);
      long fitted = all[code] - unfit[code];
      double weight = profile.weighted ? weighed[code] : (double) fitted;
      if (value instanceof Entries vector) {
        profile.addVector(vector, policy.fills() ? weight : 0);
      } else if (value != null) {
        profile.add(value, cells.number(value), all[code], fitted, weight);
      } else {
        profile.missingWeight += weight;
      }
      weighed[code] = 0;
      all[code] = 0;
      unfit[code] = 0;
    }
    values.clear();
    levels.clear();
    isGap.clear();
  }
}

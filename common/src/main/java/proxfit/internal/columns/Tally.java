package proxfit.internal.table;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.apache.spark.ml.linalg.Vector;
import org.jspecify.annotations.Nullable;
import proxfit.internal.spark.Frames;

/** Counts one column's cells in one partition, and looks at each different cell only once. */
final class Tally {
  private final Profile.Subject subject;
  private final Cells cells;
  private final ColumnProfile profile;
  private final Missing policy;

  /** For each entry of the dictionary: its value, whether it is a gap, and its rows. */
  private final List<@Nullable Object> values = new ArrayList<>();

  private final BitSet isGap = new BitSet();
  private long[] all = {};
  private long[] fitted = {};

  Tally(Profile.Subject subject, ColumnProfile profile, Missing policy) {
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
      Object value = subject.isCategorical() ? cells.valueOrCode(cell) : cells.valueOf(cell);
      if (value == null || (value instanceof Vector vector && !Frames.isFinite(vector))) {
        isGap.set(values.size());
        profile.noteMissing(cells, cell);
      }
      values.add(value);
    }
    int[] codes = column.codes();
    for (int i = 0; i < codes.length && !isGap.isEmpty(); i++) {
      if (codes[i] != Batch.PLAIN && isGap.get(codes[i])) {
        profile.missing++;
        gaps[i]++;
        unusable.set(i, unusable.get(i) || policy != Missing.MEAN || subject.essential());
      }
    }
  }

  void count(Batch batch, BitSet unusable, BitSet unfitted) {
    Batch.Column column = batch.columns()[cells.position()];
    // The classes come from held-out rows too, so that each of those can be judged.
    BitSet skipped = subject.essential() ? unusable : unfitted;
    if (column.hasNumbers()) {
      profile.addNumbers(column, batch.rows(), skipped);
    }
    if (all.length < values.size()) {
      all = Arrays.copyOf(all, 2 * values.size());
      fitted = Arrays.copyOf(fitted, all.length);
    }
    int[] codes = column.codes();
    for (int i = 0; i < codes.length; i++) {
      if (codes[i] != Batch.PLAIN) {
        all[codes[i]]++;
        fitted[codes[i]] += skipped.get(i) ? 0 : 1;
      }
    }
  }

  /** Hands the dictionary's counts to the profile, and forgets it. */
  void settle() {
    for (int code = 0; code < values.size(); code++) {
      Object value = values.get(code);
      if (value instanceof Vector vector) {
        profile.addVector(vector, policy == Missing.MEAN && fitted[code] > 0);
      } else if (value != null) {
        profile.add(value, cells.number(value), all[code], fitted[code]);
      }
      all[code] = 0;
      fitted[code] = 0;
    }
    values.clear();
    isGap.clear();
  }
}

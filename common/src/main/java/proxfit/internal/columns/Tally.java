package proxfit.internal.columns;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Counts one column's cells in one partition, and looks at each different cell only once. */
final class Tally {
  private final Subject subject;
  private final Cells cells;
  private final ColumnProfile profile;
  private final Missing policy;

  /** For each entry of the dictionary: its value, whether it is a gap, and its rows. */
  private final List<@Nullable Object> values = new ArrayList<>();

  private final BitSet isGap = new BitSet();
  private long[] all = {};
  private long[] unfit = {};

  Tally(Subject subject, ColumnProfile profile, Missing policy) {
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
      Object value =
          subject.role() == Subject.Role.CATEGORY ? cells.valueOrCode(cell) : cells.valueOf(cell);
      if (value == null || (value instanceof Entries vector && !vector.isFinite())) {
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
        unusable.set(i, unusable.get(i) || policy != Missing.MEAN || subject.role().essential);
      }
    }
  }

  void count(Batch batch, BitSet unusable, BitSet unfitted, double[] scratch) {
    Batch.Column column = batch.columns()[cells.position()];
    // The classes come from held-out rows too, so that each of those can be judged.
    BitSet skipped = subject.role().essential ? unusable : unfitted;
    if (column.hasNumbers()) {
      profile.addNumbers(column, batch.rows(), skipped, scratch);
    }
    if (all.length < values.size()) {
      all = Arrays.copyOf(all, 2 * values.size());
      unfit = Arrays.copyOf(unfit, all.length);
    }
    int[] codes = column.codes();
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

  /** Hands the dictionary's counts to the profile, and forgets it. */
  void settle() {
    for (int code = 0; code < values.size(); code++) {
      Object value = values.get(code);
      if (value instanceof Entries vector) {
        profile.addVector(vector, policy == Missing.MEAN && all[code] > unfit[code]);
      } else if (value != null) {
        profile.add(value, cells.number(value), all[code], all[code] - unfit[code]);
      }
      all[code] = 0;
      unfit[code] = 0;
    }
    values.clear();
    isGap.clear();
  }
}

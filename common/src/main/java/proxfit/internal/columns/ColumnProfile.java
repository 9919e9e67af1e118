package proxfit.internal.table;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.spark.ml.linalg.Vector;
import org.jspecify.annotations.Nullable;
import proxfit.internal.data.RowView;
import proxfit.internal.kernel.CompensatedSum;
import proxfit.internal.spark.Frames;

/** What a scan finds in one column. */
final class ColumnProfile implements Serializable {
  private static final long serialVersionUID = 1L;

  static final int KEPT_WORDS = 6;

  final int levelLimit;
  long missing;
  String missingExample = "";
  long numbers;
  long words;
  String wordExample = "";

  /** All that differ, if they are fewer than {@link #KEPT_WORDS}. */
  final Set<String> someWords = new HashSet<>();

  /** One that counted as missing, or "". */
  String missingWord = "";

  double least = Double.POSITIVE_INFINITY;
  double greatest = Double.NEGATIVE_INFINITY;

  /** From the rows that will be fitted. Emptied once there are more than the limit. */
  final Map<String, Long> levels = new HashMap<>();

  boolean tooManyLevels;

  /**
   * The sums and counts of those rows' finite numbers: one for a number, or one for each position
   * of a vector.
   */
  private double[] sums = {};

  /** Their rounding errors. A filled cell then has the same bits in any order of the rows. */
  private double[] errors = {};

  long summed;
  final Map<Integer, Long> gaps = new HashMap<>();
  int minSize = Integer.MAX_VALUE;
  int maxSize;
  boolean usesIndexZero;

  ColumnProfile(int levelLimit) {
    this.levelLimit = levelLimit;
  }

  void noteMissing(Cells cells, @Nullable Object cell) {
    missingExample = missingExample.isEmpty() ? Cells.exampleOf(cell) : missingExample;
    missingWord = missingWord.isEmpty() ? cells.missingWord(cell) : missingWord;
  }

  private void addWord(String word) {
    if (someWords.size() < KEPT_WORDS) {
      someWords.add(word);
    }
  }

  /** A value that stands in so many rows, of which some take part in the fit. */
  void add(Object value, double number, long rows, long fitted) {
    if (Double.isNaN(number)) {
      wordExample = words == 0 ? value.toString() : wordExample;
      words += rows;
      addWord(value.toString());
    } else {
      numbers += rows;
      least = Math.min(least, number);
      greatest = Math.max(greatest, number);
    }
    if (fitted > 0) {
      double product = number * fitted;
      addTo(0, product);
      errors[0] += Math.fma(number, (double) fitted, -product);
      summed += fitted;
      if (!tooManyLevels && levelLimit > 0) {
        addLevel(Cells.level(value), fitted);
      }
    }
  }

  /** The plain numbers of a batch. A column has those only once it is past having levels. */
  void addNumbers(Batch.Column column, int rows, BitSet skipped) {
    double sum = 0;
    double error = 0;
    double low = least;
    double high = greatest;
    int plain = 0;
    int fitted = 0;
    boolean all = skipped.isEmpty();
    for (int i = 0; i < rows; i++) {
      if (column.code(i) == Batch.PLAIN) {
        double number = column.number(i);
        plain++;
        low = number < low ? number : low;
        high = number > high ? number : high;
        if (all || !skipped.get(i)) {
          double next = sum + number;
          error += CompensatedSum.roundingError(sum, number, next);
          sum = next;
          fitted++;
        }
      }
    }
    addTo(0, sum);
    errors[0] += error;
    least = low;
    greatest = high;
    numbers += plain;
    summed += fitted;
    tooManyLevels = true;
    levels.clear();
  }

  void addVector(Vector vector, boolean summing) {
    minSize = Math.min(minSize, vector.size());
    maxSize = Math.max(maxSize, vector.size());
    RowView row = Frames.view(vector, new RowView());
    usesIndexZero |= row.length() > 0 && row.index(0) == 0;
    if (summing) {

      summed++;
      for (int e = 0; e < row.length(); e++) {
        if (Double.isFinite(row.value(e))) {
          addTo(row.index(e), row.value(e));
        } else {
          gaps.merge(row.index(e), 1L, Long::sum);
        }
      }
    }
  }

  private void addTo(int position, double value) {
    if (position >= sums.length) {
      sums = Arrays.copyOf(sums, position + 1 + position / 4);
      errors = Arrays.copyOf(errors, sums.length);
    }
    double sum = sums[position] + value;
    errors[position] += CompensatedSum.roundingError(sums[position], value, sum);
    sums[position] = sum;
  }

  private void addLevel(String level, long count) {
    levels.merge(level, count, Long::sum);
    int unasked = words == 0 ? ColumnRoles.NUMERALS_BEFORE_WORDS : ColumnRoles.MAX_LEVELS;
    tooManyLevels |=
        levels.size() > (levelLimit == ColumnRoles.IMPLICIT_LEVELS ? unasked : levelLimit);
    if (tooManyLevels) {
      levels.clear();
    }
  }

  double mean(int position) {
    return position < sums.length
        ? (sums[position] + errors[position])
            / Math.max(1, summed - gaps.getOrDefault(position, 0L))
        : 0;
  }

  void merge(ColumnProfile other) {
    missingExample = missing > 0 ? missingExample : other.missingExample;
    wordExample = words > 0 ? wordExample : other.wordExample;
    missingWord = missingWord.isEmpty() ? other.missingWord : missingWord;
    other.someWords.forEach(this::addWord);
    least = Math.min(least, other.least);
    greatest = Math.max(greatest, other.greatest);
    missing += other.missing;
    numbers += other.numbers;
    words += other.words;
    summed += other.summed;

    usesIndexZero |= other.usesIndexZero;
    tooManyLevels |= other.tooManyLevels;
    other.levels.forEach(this::addLevel);
    other.gaps.forEach((position, count) -> gaps.merge(position, count, Long::sum));
    for (int position = other.sums.length - 1; position >= 0; position--) {
      addTo(position, other.sums[position]);
      errors[position] += other.errors[position];
    }
    minSize = Math.min(minSize, other.minSize);
    maxSize = Math.max(maxSize, other.maxSize);
  }
}

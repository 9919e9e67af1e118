package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.DenseValues;
import proxfit.internal.math.kernel.CompensatedSum;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** What a scan finds in one column. */
public final class ColumnProfile implements Serializable {
  public static final int KEPT_WORDS = 6;

  /**
   * Quantiles are exact up to so many different values, and beyond them off by a few in ten
   * thousand of the rows.
   */
  private static final int QUANTILE_BUCKETS = 1 << 14;

  /** A picture takes about so many more rows each time that a partition's rows triple. */
  private static final int SAMPLED_ROWS = 1000;

  private final ScannedColumn.Role role;
  public long missing;

  /** The same among the rows to fit that have a weight. */
  public double missingWeight;

  String missingExample = "";
  public long numbers;
  public long words;
  public String wordExample = "";

  /** All that differ, if they are fewer than {@link #KEPT_WORDS}. */
  public final Set<String> someWords = new HashSet<>();

  /** One that counted as missing, or "". */
  public String missingWord = "";

  public double least = Double.POSITIVE_INFINITY;
  public double greatest = Double.NEGATIVE_INFINITY;

  /**
   * The stored rows of each, among those that will be fitted. Emptied once there are more than the
   * limit.
   */
  public final Map<String, Long> levels = new HashMap<>();

  /** Their weights, if the rows have some. */
  private final Map<String, Double> levelWeights = new HashMap<>();

  final boolean weighted;

  /**
   * Turns a weight into rows: frequencies and trials count as they are, and other weights as if
   * their mean were 1.
   */
  public double rowsPerWeight = 1;

  public boolean tooManyLevels;

  /**
   * The weighted sums and the weights of those rows' finite numbers: one for a number, or one for
   * each position of a vector. They are compensated, so that a filled cell has the same bits in any
   * order of the rows.
   */
  private final Map<Integer, CompensatedSum> sums = new HashMap<>();

  /** The first of those, which a dense vector finds with no look-up. */
  private final List<CompensatedSum> leadingSums = new ArrayList<>();

  private final CompensatedSum summed = new CompensatedSum();
  private final Map<Integer, CompensatedSum> gaps = new HashMap<>();

  /** The weight of the rows to fit that have a word. */
  private double wordWeight;

  public int minSize = Integer.MAX_VALUE;
  public int maxSize;
  public boolean usesIndexZero;

  /**
   * How the fitted rows' numbers are spread: all of them if the role wants quantiles, and otherwise
   * a sample for a picture, or none.
   */
  public final Histogram spread;

  private final boolean exact;
  private final boolean pictured;

  ColumnProfile(ScannedColumn.Role role, boolean drawn, boolean weighted) {
    this.role = role;
    this.weighted = weighted;
    exact = role == ScannedColumn.Role.SPREAD || role == ScannedColumn.Role.TIME;
    pictured = exact || (drawn && role == ScannedColumn.Role.UNDECIDED);
    spread = new Histogram(exact ? QUANTILE_BUCKETS : SAMPLED_ROWS, 1);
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

  /**
   * A value that stands in so many rows, of which some take part in the fit with this weight. A
   * weighted one is in the mean already.
   */
  void add(Object value, double number, long rows, long fitted, double weight) {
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
      if (Double.isNaN(number)) {
        wordWeight += weight;
      } else if (!weighted) {
        addToMean(number, weight);
      }
      if (pictured && !Double.isNaN(number)) {
        spread.add(number, weight);
      }
      if (!tooManyLevels && role.levelLimit > 0) {
        addLevel(Cells.level(value), fitted, weight);
      }
    }
  }

  void addToMean(double number, double weight) {
    sumAt(0).addProduct(number, weight);
    summed.add(weight);
  }

  /** How many rows those to fit with a value stand for. */
  public long rows() {
    return Math.round((summed.value() + wordWeight) * (weighted ? rowsPerWeight : 1));
  }

  /** The same for each level. */
  public Map<String, Double> rowsByLevel() {
    Map<String, Double> rows = new HashMap<>();
    BiConsumer<String, Long> count =
        (level, stored) ->
            rows.put(
                level,
                weighted ? rowsPerWeight * levelWeights.getOrDefault(level, 0.0) : (double) stored);
    levels.forEach(count);
    return rows;
  }

  /**
   * The plain numbers of a batch. A column has those only once it is past having levels.
   *
   * @param fills whether the mean will fill cells, and so needs the same bits in any order of the
   *     rows
   */
  void addNumbers(
      Kernels kernels,
      Batch.Column column,
      int rows,
      BitSet skipped,
      double[] weights,
      boolean fills,
      double[] scratch) {
    double[] range = {least, greatest};
    if (!column.hasCodes() && (weighted ? !fills : skipped.isEmpty())) {
      double[] values = column.floats().length > 0 ? scratch : column.doubles();
      kernels.widen(column.floats(), 0, scratch, 0, column.floats().length);
      kernels.summarise(values, 0, rows, weighted ? new CompensatedSum() : sumAt(0), range);
      numbers += rows;
      sumAt(0).add(weighted ? kernels.dot(values, 0, weights, 0, rows) : 0);
      summed.add(weighted ? Vec.sum(weights) : rows);
    } else {
      addSome(column, rows, skipped, weights, range);
    }
    least = range[0];
    greatest = range[1];
    int stride = exact ? 1 : (int) Math.min(rows, 1 + numbers / SAMPLED_ROWS);
    for (int i = 0; i < rows && pictured; i += stride) {
      if (column.code(i) == Batch.PLAIN && !skipped.get(i)) {
        spread.add(column.number(i), Math.min(stride, rows - i) * (weighted ? weights[i] : 1));
      }
    }
    forgetLevels();
  }

  private void forgetLevels() {
    tooManyLevels = true;
    levels.clear();
    levelWeights.clear();
  }

  private void addSome(
      Batch.Column column, int rows, BitSet skipped, double[] weights, double[] range) {
    CompensatedSum sum = sumAt(0);
    for (int i = 0; i < rows; i++) {
      if (column.code(i) == Batch.PLAIN) {
        double number = column.number(i);
        numbers++;
        range[0] = Math.min(range[0], number);
        range[1] = Math.max(range[1], number);
        if (!skipped.get(i)) {
          double weight = weighted ? weights[i] : 1;
          sum.addProduct(number, weight);
          summed.add(weight);
        }
      }
    }
  }

  void addVector(Entries vector, double weight) {
    minSize = Math.min(minSize, vector.size());
    maxSize = Math.max(maxSize, vector.size());
    int[] indices = vector.indices();
    DenseValues values = vector.stored();
    usesIndexZero |= values.length() > 0 && (indices == null || indices[0] == 0);
    if (weight > 0) {
      summed.add(weight);
      while (indices == null && leadingSums.size() < values.length()) {
        leadingSums.add(sumAt(leadingSums.size()));
      }
      for (int e = 0; e < values.length(); e++) {
        if (Double.isFinite(values.at(e))) {
          (indices == null ? leadingSums.get(e) : sumAt(indices[e]))
              .addProduct(values.at(e), weight);
        } else {
          gapsAt(indices == null ? e : indices[e]).add(weight);
        }
      }
    }
  }

  private CompensatedSum sumAt(int position) {
    return sums.computeIfAbsent(position, unused -> new CompensatedSum());
  }

  private CompensatedSum gapsAt(int position) {
    return gaps.computeIfAbsent(position, unused -> new CompensatedSum());
  }

  private void addLevel(String level, long count, double weight) {
    if (tooManyLevels) {
      return;
    }
    levels.merge(level, count, Long::sum);
    if (weighted) {
      levelWeights.merge(level, weight, Double::sum);
    }
    boolean numerals = role == ScannedColumn.Role.UNDECIDED && words == 0;
    if (levels.size() > (numerals ? ScannedColumn.NUMERALS_BEFORE_WORDS : role.levelLimit)) {
      forgetLevels();
    }
  }

  public double mean(int position) {
    CompensatedSum sum = sums.get(position);
    CompensatedSum lacking = gaps.get(position);
    double weight = summed.value() - (lacking == null ? 0 : lacking.value());
    return sum == null || weight <= 0 ? 0 : sum.value() / weight;
  }

  void merge(ColumnProfile other) {
    spread.merge(other.spread);
    missingExample = missing > 0 ? missingExample : other.missingExample;
    wordExample = words > 0 ? wordExample : other.wordExample;
    missingWord = missingWord.isEmpty() ? other.missingWord : missingWord;
    other.someWords.forEach(this::addWord);
    least = Math.min(least, other.least);
    greatest = Math.max(greatest, other.greatest);
    missing += other.missing;
    missingWeight += other.missingWeight;
    numbers += other.numbers;
    words += other.words;
    summed.add(other.summed);
    wordWeight += other.wordWeight;

    usesIndexZero |= other.usesIndexZero;
    if (other.tooManyLevels) {
      forgetLevels();
    }
    other.levels.forEach(
        (level, count) -> addLevel(level, count, other.levelWeights.getOrDefault(level, 0.0)));
    other.gaps.forEach((position, weight) -> gapsAt(position).add(weight));
    other.sums.forEach((position, sum) -> sumAt(position).add(sum));
    minSize = Math.min(minSize, other.minSize);
    maxSize = Math.max(maxSize, other.maxSize);
  }
}

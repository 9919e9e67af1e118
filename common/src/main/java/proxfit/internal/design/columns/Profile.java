package proxfit.internal.design.columns;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** One scan of the columns that a fit or a prediction uses. */
public final class Profile implements Serializable {
  /** A wider table's report has no room to show how each column is spread. */
  private static final int PICTURED_COLUMNS = 100;

  public final List<ColumnProfile> columns;
  public long rows;
  public long dropped;
  public long heldOut;
  public long filledCells;
  public long bytes;

  /** By the census's lists of places. */
  public final Map<List<Integer>, Crossing> crossings = new HashMap<>();

  /** The weight of the rows to fit, and how many rows those of them stand for that have some. */
  private double weight;

  private double represented;

  private Profile(Census census) {
    List<ScannedColumn> subjects = census.subjects();
    // A report of groups draws no column.
    boolean pictured =
        subjects.size() <= PICTURED_COLUMNS
            && subjects.stream().noneMatch(subject -> subject.role() == ScannedColumn.Role.BY);
    Function<ScannedColumn, ColumnProfile> profileOf =
        subject ->
            new ColumnProfile(
                subject.role(),
                pictured,
                census.weight() != Census.NONE && subject.role().isOfFittedRows());
    columns = Lists.map(subjects, profileOf);
    census.crossings().forEach(places -> crossings.put(places, new Crossing()));
  }

  /** Of one partition. */
  public static Profile of(Iterator<Batch.Marked> batches, Census census) {
    Profile profile = new Profile(census);
    List<ScannedColumn> subjects = census.subjects();
    IntFunction<Tally> tally =
        c -> new Tally(subjects.get(c), profile.columns.get(c), census.missing());
    List<Tally> tallies = Lists.generate(subjects.size(), tally);
    List<Reading> amounts =
        Stream.concat(Stream.of(census.weight()), census.repeats().stream())
            .filter(place -> place != Census.NONE)
            .map(place -> subjects.get(place).cells())
            .map(cells -> new Reading(cells, cells::numberOf))
            .toList();
    batches.forEachRemaining(marked -> profile.add(marked, tallies, amounts));
    tallies.forEach(Tally::settle);
    return profile.rescaled();
  }

  /** Whether any row to fit has a weight above zero. */
  public boolean hasWeight() {
    return weight > 0;
  }

  private Profile rescaled() {
    columns.forEach(column -> column.rowsPerWeight = hasWeight() ? represented / weight : 1);
    return this;
  }

  /** Each row's weight, or none if all are 1. The rows without any join the unfitted ones. */
  private double[] weigh(Batch batch, List<Reading> amounts, BitSet unfitted) {
    if (amounts.isEmpty()) {
      weight += batch.rows() - unfitted.cardinality();
      represented = weight;
      return new double[0];
    }
    amounts.forEach(reading -> reading.enter(batch.columns()));
    double[] weights = new double[batch.rows()];
    for (int i = unfitted.nextClearBit(0); i < weights.length; i = unfitted.nextClearBit(i + 1)) {
      double own = amounts.get(0).number(i);
      // A word is refused later, with its column's name.
      weights[i] = Double.isNaN(own) ? 1 : own;
      unfitted.set(i, !BlockPacker.counts(weights[i]));
      double rows = weights[i] > 0 ? 1 : 0;
      for (int k = 1; k < amounts.size(); k++) {
        rows *= amounts.get(k).number(i);
      }
      weight += weights[i];
      represented += rows;
    }
    return weights;
  }

  private void add(Batch.Marked marked, List<Tally> tallies, List<Reading> amounts) {
    Batch batch = marked.batch();
    int[] gaps = new int[batch.rows()];
    BitSet unusable = new BitSet();
    tallies.forEach(tally -> tally.findGaps(batch, gaps, unusable));
    BitSet unfitted = (BitSet) unusable.clone();
    unfitted.or(marked.held());
    double[] scratch = new double[batch.rows()];
    heldOut += unfitted.cardinality() - unusable.cardinality();
    double[] weights = weigh(batch, amounts, unfitted);
    tallies.forEach(tally -> tally.count(batch, unusable, unfitted, weights, scratch));
    crossings.forEach(
        (places, crossing) -> crossing.count(batch, Lists.map(places, tallies::get), unfitted));
    rows += batch.rows();
    bytes += batch.bytes();
    dropped += unusable.cardinality();
    for (int i = 0; i < gaps.length; i++) {
      filledCells += unusable.get(i) ? 0 : gaps[i];
    }
  }

  public Profile merge(Profile other) {
    rows += other.rows;
    bytes += other.bytes;
    dropped += other.dropped;
    heldOut += other.heldOut;
    filledCells += other.filledCells;
    for (int c = 0; c < columns.size(); c++) {
      columns.get(c).merge(other.columns.get(c));
    }
    weight += other.weight;
    represented += other.represented;
    other.crossings.forEach(
        (places, crossing) -> requireNonNull(crossings.get(places)).merge(crossing));
    return rescaled();
  }

  /** Under the policy "error", names the first column with a missing cell. */
  public void requireComplete(
      List<ScannedColumn> subjects, Function<ColumnProfile, String> remedy) {
    int[] gappy = Vec.indicesWhere(columns.size(), c -> columns.get(c).missing > 0);
    if (gappy.length > 0) {
      ColumnProfile column = columns.get(gappy[0]);
      String others =
          gappy.length > 1 ? " (" + Text.count(gappy.length - 1, "other column") + " too)" : "";
      String quoted = subjects.get(gappy[0]).cells().quotedName();
      String gaps = Text.count(column.missing, "missing, NaN or infinite value");
      throw Faults.unusable(
          "The column %s has %s, such as %s%s; %s.",
          quoted, gaps, column.missingExample, others, remedy.apply(column));
    }
  }
}

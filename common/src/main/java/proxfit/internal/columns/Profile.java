package proxfit.internal.table;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import proxfit.UnusableDataException;
import proxfit.internal.io.Table;
import proxfit.internal.io.Text;
import proxfit.internal.kernel.Vec;
import proxfit.internal.spark.InOrder;

/** One scan of the columns that a fit or a prediction uses. */
public final class Profile implements Serializable {
  private static final long serialVersionUID = 1L;

  /**
   * A column to scan.
   *
   * @param essential whether a row is of no use without it, as it is without its label
   * @param levelLimit the most levels to keep; 0 keeps none
   */
  record Subject(Cells cells, boolean essential, int levelLimit) implements Serializable {
    boolean isCategorical() {
      return !essential && levelLimit == ColumnRoles.MAX_LEVELS;
    }

    Subject of(Cells other) {
      return new Subject(other, essential, levelLimit);
    }

    /** Beyond this many different numbers in a partition, they are numbers and no levels. */
    int numeralLimit(boolean besideWords) {
      if (levelLimit == ColumnRoles.IMPLICIT_LEVELS && cells.mayHoldWords()) {
        return besideWords ? levelLimit : ColumnRoles.NUMERALS_BEFORE_WORDS;
      }
      boolean hashed = levelLimit == 0 && !essential;
      return hashed
          ? Integer.MAX_VALUE
          : levelLimit > ColumnRoles.IMPLICIT_LEVELS ? levelLimit : -1;
    }
  }

  final List<ColumnProfile> columns;
  long rows;
  long dropped;
  long heldOut;
  long filledCells;

  private Profile(List<Subject> subjects) {
    columns = subjects.stream().map(subject -> new ColumnProfile(subject.levelLimit)).toList();
  }

  static Profile scan(JavaRDD<Holdout.Marked> batches, List<Subject> subjects, Missing missing) {
    JavaRDD<Profile> parts =
        batches.mapPartitions(
            own -> {
              Profile profile = new Profile(subjects);
              List<Tally> tallies =
                  IntStream.range(0, subjects.size())
                      .mapToObj(c -> new Tally(subjects.get(c), profile.columns.get(c), missing))
                      .toList();
              own.forEachRemaining(marked -> profile.add(marked, tallies));
              tallies.forEach(Tally::settle);
              return List.of(profile).iterator();
            });
    return InOrder.reduce("looking at the columns", parts, Profile::merge)
        .orElseGet(() -> new Profile(subjects));
  }

  private void add(Holdout.Marked marked, List<Tally> tallies) {
    Batch batch = marked.batch();
    int[] gaps = new int[batch.rows()];
    BitSet unusable = new BitSet();
    tallies.forEach(tally -> tally.findGaps(batch, gaps, unusable));
    BitSet unfitted = (BitSet) unusable.clone();
    unfitted.or(marked.held());
    tallies.forEach(tally -> tally.count(batch, unusable, unfitted));
    rows += batch.rows();
    dropped += unusable.cardinality();
    heldOut += unfitted.cardinality() - unusable.cardinality();
    for (int i = 0; i < gaps.length; i++) {
      filledCells += unusable.get(i) ? 0 : gaps[i];
    }
  }

  private Profile merge(Profile other) {
    rows += other.rows;
    dropped += other.dropped;
    heldOut += other.heldOut;
    filledCells += other.filledCells;
    for (int c = 0; c < columns.size(); c++) {
      columns.get(c).merge(other.columns.get(c));
    }
    return this;
  }

  /** Under the policy "error", names the first column with a missing cell. */
  void requireComplete(List<Subject> subjects, Function<ColumnProfile, String> remedy) {
    int[] gappy = Vec.indicesWhere(columns.size(), c -> columns.get(c).missing > 0);
    if (gappy.length > 0) {
      ColumnProfile column = columns.get(gappy[0]);
      String others =
          gappy.length > 1 ? " (" + Text.count(gappy.length - 1, "other column") + " too)" : "";
      throw new UnusableDataException(
          "The column %s has %s, such as %s%s; %s."
              .formatted(
                  subjects.get(gappy[0]).cells.quotedName(),
                  Text.count(column.missing, "missing, NaN or infinite value"),
                  column.missingExample,
                  others,
                  remedy.apply(column)));
    }
  }

  /**
   * Applies the policy "error" to rows that are to be scored, with the same message as for a fit.
   */
  public static void requireComplete(Table table, Preparation preparation) {
    ColumnNames names = new ColumnNames(table.schema());
    List<Subject> subjects = new ArrayList<>();
    for (String name : preparation.inputColumns(table.schema())) {
      Cells cells = new Cells(table.schema(), names.needed(name), preparation.missingWords());
      subjects.add(new Subject(cells, false, 0));
    }
    Scan scan = new Scan(table, subjects);
    scan(Holdout.NONE.mark(scan.batches(false)), scan.subjects, Missing.ERROR)
        .requireComplete(
            subjects,
            column ->
                "give --missing drop to leave those rows without a prediction, or --missing mean");
  }
}

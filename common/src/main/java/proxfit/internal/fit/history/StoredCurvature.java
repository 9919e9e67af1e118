package proxfit.internal.fit.history;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import proxfit.FitSettings;
import proxfit.internal.fit.plan.Memory;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;

/**
 * What a model remembers of its rows, so that it can take more without them.
 *
 * @param objective the settings that decide it
 * @param loss of rows from which the shifts have been subtracted
 * @param features their moments before that, and their total weight
 * @param births for each column, a number that stays when new levels move it
 * @param batches the hash of each table that the model has taken
 * @param names the hash of each one's name, or {@link #UNNAMED}
 */
public record StoredCurvature(
    FitSettings objective,
    Expansion loss,
    Moments features,
    double[] shifts,
    int[] births,
    long[] batches,
    long[] names) {
  public static final long UNNAMED = 0;

  /**
   * A fit spends so many modelled nanoseconds on its history unasked, or so many passes: less than
   * reading and saving take anyway.
   */
  private static final double UNASKED_COST = 2e8;

  private static final double UNASKED_PASSES = 2;

  /** That of a finished fit, if it is asked for or cheap. Empty if its matrix is too large. */
  public static Optional<StoredCurvature> of(FitTable table, FitSettings used, double[][] vectors) {
    Rows placed = table.problem.rows();
    Moments features = table.summary.features();
    int columns = table.names.size();
    Memory wish = table.plan.memory();
    if (wish == Memory.NONE
        || (wish == Memory.IF_CHEAP
            && ExpansionTask.cost(placed, table.problem.size(), vectors.length)
                > Math.max(UNASKED_COST, UNASKED_PASSES * table.problem.passCost()))) {
      return Optional.empty();
    }
    // A column that is constant so far, such as a date, may yet vary by little.
    double[] constants =
        Vec.generate(
            columns,
            j ->
                table.plan.objective().intercept() && features.squares()[j] == 0
                    ? features.means()[j]
                    : 0);
    double[] shifts = Vec.plus(table.shifts, 1, constants);
    double[] point =
        Arrays.stream(vectors)
            .flatMapToDouble(
                vector ->
                    DoubleStream.concat(
                        Arrays.stream(vector, 0, columns),
                        DoubleStream.of(vector[columns] + Vec.dot(shifts, vector))))
            .toArray();
    int[] births = IntStream.range(0, columns).toArray();

    return ExpansionTask.run(
            placed.then(RowFilter.less(constants)), table.problem.loss(), point, births)
        .map(
            found ->
                new StoredCurvature(
                    Objective.decidedBy(used),
                    found.expansion(),
                    features,
                    shifts,
                    births,
                    new long[] {found.hash()},
                    new long[] {UNNAMED}));
  }

  public int outputs() {
    return loss.point().length / (births.length + 1);
  }

  public boolean has(long batch) {
    return Arrays.stream(batches).anyMatch(known -> known == batch);
  }

  /** The hash of the table that had this name. */
  public Optional<Long> named(long name) {
    return IntStream.range(0, names.length)
        .filter(b -> names[b] == name)
        .mapToObj(b -> batches[b])
        .findFirst();
  }

  /** After one more table, with the loss and the moments of all. */
  public StoredCurvature after(long batch, long name, Expansion allLoss, Moments allFeatures) {
    return new StoredCurvature(
        objective,
        allLoss,
        allFeatures,
        shifts,
        births,
        appended(batches, batch),
        appended(names, name));
  }

  private static long[] appended(long[] values, long last) {
    return LongStream.concat(Arrays.stream(values), LongStream.of(last)).toArray();
  }

  /**
   * With more columns, which were zero in all rows so far.
   *
   * @param sources for each column its number so far, or −1
   */
  public StoredCurvature widened(int[] sources) {
    int known = births.length;
    int stride = sources.length + 1;
    int[] coordinates =
        IntStream.range(0, outputs() * stride)
            .map(
                i -> {
                  int source = i % stride == sources.length ? known : sources[i % stride];
                  return source < 0 ? -1 : i / stride * (known + 1) + source;
                })
            .toArray();
    int[] named = new int[sources.length];
    for (int j = 0, next = known; j < named.length; j++) {
      named[j] = sources[j] < 0 ? next++ : births[sources[j]];
    }
    return new StoredCurvature(
        objective,
        new Expansion(
            picked(loss.point(), coordinates),
            loss.value(),
            picked(loss.gradient(), coordinates),
            loss.curvature().picked(coordinates, Vec.filled(coordinates.length, 1))),
        new Moments(
            features.weight(),
            picked(features.means(), sources),
            picked(features.squares(), sources)),
        picked(shifts, sources),
        named,
        batches,
        names);
  }

  private static double[] picked(double[] values, int[] sources) {
    return Vec.generate(sources.length, i -> sources[i] < 0 ? 0 : values[sources[i]]);
  }
}

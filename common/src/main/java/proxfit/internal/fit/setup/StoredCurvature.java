package proxfit.internal.fit.setup;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import proxfit.FitSettings;
import proxfit.internal.fit.plan.CurvatureWish;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.ExpansionTask;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.BlockHash;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;

/**
 * What a model remembers of its rows, so that it can take more without them.
 *
 * @param settings those that an update keeps
 * @param loss of rows from which the shifts have been subtracted
 * @param features their moments before that
 * @param observations the rows that those stand for
 * @param objective that of the model; NaN if the second release stored this
 * @param births for each column, a number that stays when new levels move it
 */
public record StoredCurvature(
    FitSettings settings,
    Expansion loss,
    Moments features,
    double observations,
    double objective,
    double[] shifts,
    int[] births,
    Batches batches) {
  /**
   * A fit spends so many modelled nanoseconds on it unasked, or so many passes: less than reading
   * and saving take anyway.
   */
  public static final double UNASKED_COST = 2e8;

  private static final double UNASKED_PASSES = 2;

  /** That of a finished fit, if it is asked for or cheap. Empty if its matrix is too large. */
  public static Optional<StoredCurvature> of(FitTable table, Outcome outcome, double[][] vectors) {
    Problem placed = table.problem;
    Moments features = table.summary.features();
    CurvatureWish wish = table.plan.curvature();
    // A spline's rows have so many pairs of terms that their matrix takes a third of the fit.
    double allowed =
        table.plan.objective().smooths()
            ? Costs.ROUND
            : Math.max(UNASKED_COST, UNASKED_PASSES * placed.passCost());
    if (wish == CurvatureWish.NONE
        || (wish == CurvatureWish.IF_CHEAP && ExpansionTask.cost(placed) > allowed)) {
      return Optional.empty();
    }
    double observations = table.summary.observations();
    double objective = outcome.solution().objective();
    if (table.earlier.isPresent()) {
      return table.earlier.map(
          own ->
              new StoredCurvature(
                  own.settings,
                  table.expansionAt(outcome.solution().point()),
                  features,
                  observations,
                  objective,
                  own.shifts,
                  own.births,
                  own.batches));
    }
    int columns = table.names.size();
    // A column that is constant so far, such as a date, may yet vary by little.
    IntToDoubleFunction constant =
        j ->
            table.plan.objective().intercept() && features.squares()[j] == 0
                ? features.means()[j]
                : 0;
    double[] constants = Vec.generate(columns, constant);
    double[] shifts = Vec.plus(table.shifts, 1, constants);
    int[] births = Vec.indices(columns);
    Rows centred = placed.rows().then(RowFilter.less(constants));
    Coordinates plain = Coordinates.about(new double[columns]);
    ExpansionTask.Found found =
        ExpansionTask.run(
            new Problem(centred, placed.loss(), plain, placed.regularizer(), placed.seed()),
            Coordinates.about(shifts)
                .toPoint(Arrays.stream(vectors).flatMapToDouble(Arrays::stream).toArray()),
            table.plan.spread(),
            hash(births, RowFilter.NONE));
    return Optional.ofNullable(found.expansion())
        .map(
            loss ->
                new StoredCurvature(
                    CurvatureWish.kept(outcome.used()),
                    loss,
                    features,
                    observations,
                    objective,
                    shifts,
                    births,
                    Batches.NONE.with(found.hash(), Optional.empty())));
  }

  /** By which new rows are compared with the earlier tables. */
  public BlockHash hash() {
    return hash(births, RowFilter.less(shifts));
  }

  private static BlockHash hash(int[] births, RowFilter shifted) {
    return raw -> {
      Block block = shifted.open(0).apply(raw);
      long[] features = block.featureHashes(j -> births[j]);
      long sum = 0;
      for (int i = 0; i < features.length; i++) {
        long amounts =
            Seeds.mix(Kernels.hash(block.weight(i), 0), Kernels.hash(block.offset(i), 0));
        sum += Seeds.mix(features[i], Kernels.hash(block.label(i), 0) + amounts);
      }
      return sum;
    };
  }

  public StoredCurvature with(FitSettings other) {
    return new StoredCurvature(
        other, loss, features, observations, objective, shifts, births, batches);
  }

  /** The plan of an update. */
  public FitPlan plan() {
    return CurvatureWish.ofUpdate(settings);
  }

  public int outputs() {
    return loss.point().length / (births.length + 1);
  }

  /** With the rows' weights multiplied by this, and with these tables taken. */
  public StoredCurvature faded(double keep, Batches taken) {
    Expansion fadedLoss = keep == 1 ? loss : loss.times(keep, plan().spread());
    Moments fadedFeatures = features.times(keep);
    return new StoredCurvature(
        settings, fadedLoss, fadedFeatures, keep * observations, objective, shifts, births, taken);
  }

  /**
   * With more columns, which were zero in all rows so far.
   *
   * @param sources for each column its number so far, or −1
   */
  public StoredCurvature widened(int[] sources) {
    int known = births.length;
    int stride = sources.length + 1;
    IntUnaryOperator sourceOf =
        i -> {
          int source = i % stride == sources.length ? known : sources[i % stride];
          return source < 0 ? -1 : i / stride * (known + 1) + source;
        };
    int[] coordinates = Vec.indices(outputs() * stride, sourceOf);
    int[] named = new int[sources.length];
    for (int j = 0, next = known; j < named.length; j++) {
      named[j] = sources[j] < 0 ? next++ : births[sources[j]];
    }
    double[] squares = Vec.gatherOrZero(features.squares(), sources);
    Expansion picked = loss.picked(coordinates);
    Moments moments =
        new Moments(features.weight(), Vec.gatherOrZero(features.means(), sources), squares);
    double[] ownShifts = Vec.gatherOrZero(shifts, sources);
    return new StoredCurvature(
        settings, picked, moments, observations, objective, ownShifts, named, batches);
  }
}

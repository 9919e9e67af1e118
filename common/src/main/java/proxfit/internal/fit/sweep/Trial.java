package proxfit.internal.fit.sweep;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.predictor.Predictor;

/**
 * How one run of a sweep went.
 *
 * @param steps those taken until the accuracy was first seen to be reached, to within 4%; otherwise
 *     all
 * @param gap the objective at the end, less the best known
 */
public record Trial(
    SweepPlan.Contender contender,
    double stepSize,
    double decay,
    long seed,
    Ending ending,
    long steps,
    double gap,
    double accuracy)
    implements Serializable {
  /** How a run ended. */
  public enum Ending {
    REACHED,
    UNFINISHED,
    DIVERGED
  }

  /**
   * The best known objective: the default method's, or that of true parameters if they fit exactly
   * or are too many for it.
   */
  public static double best(SweepPlan plan, SweptTable.Stored rows) {
    FitSettings settings = plan.shared(Objective.SETTINGS::contains);
    SteppedFit first = rows.stepped(plan.settings(plan.contenders().get(0), 1, 0));
    if (rows.truth().length == 0
        || rows.truth().length > first.outputs()
        || first.terms().size() != rows.terms().size()) {
      return rows.fit(settings).objective();
    }
    FitSettings plain = settings.with(Setting.METHOD, "sgm").with(Setting.STEP, 1.0);
    double planted = rows.stepped(rows.startingAt(rows.truth(), plain)).objective();
    return planted <= 1e-12 * first.objective() || !first.hasRoomForMatrix()
        ? planted
        : Math.min(planted, rows.fit(settings).objective());
  }

  public static Trial run(
      SweepPlan plan,
      SweptTable.Stored rows,
      double best,
      SweepPlan.Contender contender,
      double stepSize,
      long seed) {
    FitSettings settings = plan.settings(contender, stepSize, seed);
    boolean usual = Double.isNaN(plan.startDeviation());
    SteppedFit walk =
        rows.stepped(usual ? settings : randomStart(rows, settings, plan.startDeviation(), seed));
    double objective = walk.objective();
    double accuracy =
        Double.isNaN(plan.accuracy()) ? Math.max(0, objective - best) / 100 : plan.accuracy();
    long reached = -1;
    // A run whose objective has blown up may yet come back as its steps shrink, but not one that
    // has overflowed.
    while (walk.steps() < plan.steps() && (reached < 0 || plan.runsOn()) && walk.isFinite()) {
      walk.advance(
          reached >= 0
              ? plan.steps() - walk.steps()
              : Math.min(plan.steps() - walk.steps(), Math.max(1, walk.steps() / 25)));
      objective = walk.objective();
      reached = reached < 0 && objective - best <= accuracy ? walk.steps() : reached;
    }
    Ending ending =
        reached >= 0
            ? Ending.REACHED
            : walk.hasDiverged(objective) ? Ending.DIVERGED : Ending.UNFINISHED;
    long steps = reached >= 0 ? reached : walk.steps();
    double gap = Double.isNaN(objective) ? Double.POSITIVE_INFINITY : objective - best;
    return new Trial(contender, stepSize, walk.decay(), seed, ending, steps, gap, accuracy);
  }

  /** The settings with a Gaussian start. */
  public static FitSettings randomStart(
      SweptTable.Stored rows, FitSettings settings, double deviation, long seed) {
    SplittableRandom random = new SplittableRandom(Seeds.mix(seed, -7));
    Objective objective = Objective.of(settings);
    DoubleStream labels =
        rows.blocks().stream().flatMapToDouble(block -> Arrays.stream(block.targets().labels()));
    int classes = objective.hasClasses() ? 1 + (int) labels.max().orElseThrow() : 1;
    Predictor predictor = objective.kind().binder().bind(rows.terms().size(), classes);
    List<String> terms = predictor.terms(rows.terms());
    IntFunction<double[]> drawn =
        k -> Vec.generate(terms.size(), j -> deviation * random.nextGaussian());
    return new SweptTable.Stored(rows.blocks(), terms, rows.truth())
        .startingAt(Vec.rows(predictor.outputs(), drawn), settings);
  }
}

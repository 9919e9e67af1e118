package proxfit.internal.fit;

import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.auto.AutoMethod;
import proxfit.internal.data.LabelSummary;
import proxfit.internal.kernel.Vec;
import proxfit.internal.named.NamedMethod;
import proxfit.internal.solver.Problem;
import proxfit.internal.solver.Rows;
import proxfit.internal.step.Model;

/** Fills in the settings whose defaults depend on the table. */
final class Defaults {
  private Defaults() {}

  static <T> FitSettings fill(FitSettings settings, Setting<T> setting, T value) {
    return settings.with(setting, settings.find(setting).orElse(value));
  }

  static String loss(LabelSummary labels, Fitter.Purpose purpose) {
    boolean binary = labels.noClass().isEmpty() && labels.max() <= 1;
    return switch (purpose) {
      case REGRESSION -> "squared";
      case CLASSIFICATION -> binary ? "logistic" : "softmax";
      case EITHER -> binary && labels.min() < labels.max() ? "logistic" : "squared";
    };
  }

  /** The limit on passes. Method auto also stops by itself when its steps no longer help. */
  static double maxPasses(FitSettings settings, long rows) {
    boolean unlimited = settings.get(Setting.METHOD).equals("auto");
    if (settings.find(Setting.ITERATIONS).isPresent()) {
      return Double.POSITIVE_INFINITY;
    }
    return settings
        .find(Setting.MAX_PASSES)
        .map(Integer::doubleValue)
        .orElse(unlimited ? Double.POSITIVE_INFINITY : Math.rint(Vec.clip(2e6 / rows, 100, 2000)));
  }

  static FitSettings forAuto(FitSettings settings, Problem problem) {
    return fill(
        settings,
        Setting.TOL,
        problem.loss().isSmooth() ? 1e-7 : AutoMethod.hasRoomForMatrix(problem) ? 1e-6 : 1e-4);
  }

  /**
   * @param curvature the loss's typical second derivative
   * @param meanSquares of each column in working coordinates, and of the intercept
   */
  static FitSettings forNamed(
      FitSettings settings, Problem problem, double curvature, double[] meanSquares) {
    Rows rows = problem.rows();
    int batchSize = (int) Math.min(settings.find(Setting.BATCH_SIZE).orElse(48), rows.count());
    FitSettings filled = fill(settings, Setting.TOL, 1e-3).with(Setting.BATCH_SIZE, batchSize);
    double squaredNorm = Vec.sum(meanSquares) > 0 ? Vec.sum(meanSquares) : 1;
    // Weighted by size, since a plain mean would count the countless columns that are nearly always
    // zero.
    double perColumn =
        curvature
            * (Vec.sum(meanSquares) > 0 ? Vec.dot(meanSquares, meanSquares) / squaredNorm : 1);

    if (NamedMethod.isProximalDistance(settings)) {
      filled = fill(filled, Setting.RHO, 0.02 * perColumn);
    } else {
      // Only a step that can overshoot a smooth loss has to fear the sum of all curvatures.
      Model model = NamedMethod.model(settings);
      boolean overshoots =
          problem.loss().isSmooth() && (model == Model.LINEAR || model == Model.BUNDLE);
      filled = fill(filled, Setting.STEP, 1 / (overshoots ? curvature * squaredNorm : perColumn));
    }
    long batches = rows.count() / rows.partitions().count() / batchSize;
    boolean local =
        rows.partitions().isRemote()
            && rows.partitions().count() > 1
            && batches >= 1
            && batchSize <= rows.driverRows()
            && !settings.get(Setting.ORDER).equals("cyclic");
    // Far from the optimum, all partitions would make the same progress, at one partition's pace.
    boolean burnsIn =
        local
            && settings.find(Setting.LOCAL_STEPS).isEmpty()
            && settings.get(Setting.COMBINE).equals("model");
    long burnInRows =
        Math.min(10L * problem.size(), Math.min(rows.count() / 8, 4 * rows.driverRows()));
    filled = fill(filled, Setting.BURN_IN, burnsIn ? (int) (burnInRows / batchSize) : 0);
    return fill(filled, Setting.LOCAL_STEPS, local ? (int) Vec.clip(batches / 8.0, 16, 1e6) : 1);
  }
}

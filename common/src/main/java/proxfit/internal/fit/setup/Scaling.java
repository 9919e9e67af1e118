package proxfit.internal.fit.setup;

import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import proxfit.InvalidSettingsException;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Penalty;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.TermNames;

/** Chooses the working coordinates, and states the objective in them. */
public final class Scaling {
  /** Sums of products lose about the square of mean / deviation in precision. */
  private static final double FAR_FROM_ZERO = 100;

  private final Moments features;
  private final FitPlan plan;
  private final boolean intercept;
  private final boolean auto;
  private final boolean sparse;
  private final int columns;

  public Scaling(Moments features, boolean sparse, FitPlan plan, boolean intercept) {
    this.plan = plan;
    this.intercept = intercept;
    this.features = features;
    this.sparse = sparse;
    columns = features.means().length;
    auto = plan.seeksOptimum();
  }

  /** The default method is the same in any coordinates, so it always takes good ones. */
  public Coordinates coordinates() {
    // Scaled shares would be no distribution.
    if (!auto && (!plan.objective().standardizes() || plan.multipliesShares())) {
      return new Coordinates(
          new double[columns], Vec.filled(columns, 1), Vec.filled(columns, 1), intercept);
    }
    // A step's rows are centred explicitly, which a sparse row can afford only in its common
    // columns.
    return standardised(
        j -> auto || !sparse || 3 * Math.abs(features.means()[j]) > features.deviation(j));
  }

  Coordinates standardised(IntPredicate centred) {
    double[] centers =
        Vec.generate(columns, j -> intercept && centred.test(j) ? features.means()[j] : 0);
    double[] spreads =
        Vec.generate(columns, j -> intercept ? features.deviation(j) : features.rootMeanSquare(j));
    double[] inverses = Vec.generate(columns, j -> spreads[j] > 0 ? 1 / spreads[j] : 0);
    return new Coordinates(
        centers, Vec.generate(columns, j -> spreads[j] > 0 ? spreads[j] : 1), inverses, intercept);
  }

  /** The columns that are best stored with their means already subtracted. */
  int[] farColumns() {
    return Vec.indicesWhere(
        columns,
        j ->
            auto
                && intercept
                && features.deviation(j) > 0
                && Math.abs(features.means()[j]) > FAR_FROM_ZERO * features.deviation(j));
  }

  public Regularizer regularizer(
      double strength, Coordinates coordinates, TermNames named, List<Region> regions) {
    boolean standardize = plan.objective().standardizes();
    Penalty penalty = plan.objective().penalty();
    double[] factors = penalty.factorsOf(named);
    IntToDoubleFunction weight =
        j -> factors[j] * (standardize ? features.deviation(j) : 1) / coordinates.scales()[j];
    double[] weights = Vec.generate(columns, weight);
    double lassoShare = plan.objective().lassoShare();
    double ridge = strength * (1 - lassoShare);
    Regularizer whole =
        new Regularizer(coordinates.scales(), weights, strength * lassoShare, ridge, regions)
            .with(
                penalty
                    .shrinkage()
                    .apply(named)
                    .priced(
                        factors,
                        features.means(),
                        Vec.generate(columns, j -> weights[j] * coordinates.scales()[j]),
                        standardize));
    if (whole.chains().stream()
        .anyMatch(
            chain ->
                whole.region().bandings().stream()
                    .anyMatch(own -> !own.ordered() && own.shares(chain)))) {
      throw new InvalidSettingsException(
          "merge joins levels in any order, and penalty fused only neighbours; give that column"
              + " steps, or exempt it.");
    }
    return whole;
  }

  /** Each column's mean square in these coordinates, and then the intercept's. */
  double[] meanSquares(Coordinates coordinates) {
    double[] squares = Vec.filled(columns + 1, intercept ? 1 : 0);
    for (int j = 0; j < columns; j++) {
      double shift = features.means()[j] - coordinates.centers()[j];
      squares[j] =
          Math.pow(Math.hypot(features.deviation(j), shift) * coordinates.inverseScales()[j], 2);
    }
    return squares;
  }
}

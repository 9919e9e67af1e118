package proxfit.internal.objective.set;

import java.util.List;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * A regulariser whose ties make coefficients equal, as one with no ties on fewer coordinates.
 *
 * @param places each coordinate's among those
 * @param factors by which it follows that one
 */
public record TiedPoint(Regularizer regularizer, int[] places, double[] factors) {
  /** For one with at most a plain lasso. */
  public static TiedPoint of(Regularizer tied) {
    int stride = tied.stride();
    int[] kept =
        tied.columnsWhere(i -> tied.regions().get(i / stride).owners()[i % stride] == i % stride);
    List<Folding> foldings = Lists.map(tied.regions(), region -> Folding.of(region.owners(), kept));
    double[] scales = Vec.gather(tied.scales(), kept);
    int[] places =
        Vec.indices(
            tied.size(),
            i ->
                i / stride * (kept.length + 1)
                    + (i % stride == tied.columns()
                        ? kept.length
                        : foldings.get(i / stride).places()[i % stride]));
    double[] factors =
        Vec.generate(
            places.length,
            i ->
                i % stride == tied.columns()
                    ? 1
                    : tied.scales()[i % stride] / scales[places[i] % (kept.length + 1)]);
    double[] lasso =
        new Folding(places, tied.outputs() * (kept.length + 1))
            .sums(Vec.generate(places.length, i -> tied.lassoAt(i) * factors[i]));
    List<Region> regions =
        Lists.generate(tied.outputs(), k -> tied.regions().get(k).folded(foldings.get(k)));
    return new TiedPoint(
        new Regularizer(scales, Vec.filled(kept.length, 1), Math.signum(tied.lasso()), 0, regions)
            .with(new Shrinkage.Lasso(lasso)),
        places,
        factors);
  }

  /** Of a point that keeps the ties. */
  public double[] point(double[] whole) {
    double[] fewer = new double[regularizer.size()];
    for (int i = whole.length - 1; i >= 0; i--) {
      fewer[places[i]] = whole[i] / factors[i];
    }
    return fewer;
  }

  public double[] whole(double[] fewer) {
    return Vec.generate(places.length, i -> factors[i] * fewer[places[i]]);
  }

  public double[] gradient(double[] whole) {
    double[] fewer = new double[regularizer.size()];
    for (int i = 0; i < whole.length; i++) {
      fewer[places[i]] += factors[i] * whole[i];
    }
    return fewer;
  }

  /** A coordinate that only another output needs gets a curvature of 1. */
  public double[][] hessian(double[][] whole) {
    double[][] half = new double[regularizer.size()][whole.length];
    IntStream.range(0, whole.length).forEach(i -> Vec.axpy(factors[i], whole[i], half[places[i]]));
    double[][] fewer = Vec.rows(half.length, i -> gradient(half[i]));
    IntStream.range(0, fewer.length).filter(i -> fewer[i][i] == 0).forEach(i -> fewer[i][i] = 1);
    return fewer;
  }
}

package proxfit.internal.objective.set;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * The function Σ (curvature_j w² / 2 − pull_j w + lasso_j |w|), plus any norms of groups and
 * chains, which every proximal map here minimises.
 */
record Separable(
    double[] curvature, double[] pull, double[] lasso, List<GroupNorm> norms, List<Chain> chains) {
  Separable(double[] curvature, double[] pull, double[] lasso) {
    this(curvature, pull, lasso, List.of(), List.of());
  }

  double value(int column, double w) {
    return w * (curvature[column] / 2 * w - pull[column]) + lasso[column] * Math.abs(w);
  }

  /** Adds a multiple of a constraint. */
  Separable priced(Coupling coupling, double multiplier) {
    if (multiplier == 0) {
      return this;
    }
    double[] linear = coupling.linear();
    return new Separable(
        raised(curvature, multiplier * coupling.quadratic(), coupling.counts()),
        linear == null ? pull : Vec.plus(pull, -multiplier, linear),
        raised(lasso, multiplier * coupling.absolute(), coupling.counts()),
        norms,
        chains);
  }

  private static double[] raised(double[] values, double amount, double @Nullable [] counts) {
    return amount == 0
        ? values
        : Vec.generate(values.length, j -> values[j] + amount * (counts == null ? 1 : counts[j]));
  }

  /** Without the norms. */
  Separable restrict(int[] columns) {
    return new Separable(
        Vec.gather(curvature, columns),
        Vec.gather(pull, columns),
        Vec.gather(lasso, columns),
        List.of(),
        Lists.map(chains, chain -> chain.folded(Folding.keeping(columns, pull.length))));
  }

  /** Without the norms. */
  Separable folded(Folding folding) {
    return new Separable(
        folding.sums(curvature),
        folding.sums(pull),
        folding.sums(lasso),
        List.of(),
        Lists.map(chains, chain -> chain.folded(folding)));
  }

  /** The minimiser within the region's bounds, ignoring the rest of the region. */
  double[] minimiseInBounds(Region region) {
    double[] w = new double[pull.length];
    for (int j = 0; j < w.length; j++) {
      w[j] = Regularizer.shrink(curvature[j], pull[j], lasso[j], region.lower(j), region.upper(j));
    }
    return w;
  }

  /** The non-decreasing minimiser within the bounds, by pooling adjacent violators. */
  double[] minimiseInOrder(Region region) {
    int size = pull.length;
    Separable pools = new Separable(new double[size], new double[size], new double[size]);
    int[] firsts = new int[size + 1];
    double[] levels = new double[size];
    int top = -1;
    for (int j = 0; j < size; j++) {
      firsts[++top] = j;
      pools.curvature[top] = curvature[j];
      pools.pull[top] = pull[j];
      pools.lasso[top] = lasso[j];
      while (true) {
        // A monotone region's bounds rise, so a pool's tightest ones are at its ends.
        levels[top] =
            Regularizer.shrink(
                pools.curvature[top],
                pools.pull[top],
                pools.lasso[top],
                region.lower(j),
                region.upper(firsts[top]));
        if (top == 0 || levels[top - 1] <= levels[top]) {
          break;
        }
        top--;
        pools.curvature[top] += pools.curvature[top + 1];
        pools.pull[top] += pools.pull[top + 1];
        pools.lasso[top] += pools.lasso[top + 1];
      }
    }
    firsts[top + 1] = size;
    double[] w = new double[size];
    for (int pool = 0; pool <= top; pool++) {
      Arrays.fill(w, firsts[pool], firsts[pool + 1], levels[pool]);
    }
    return w;
  }
}

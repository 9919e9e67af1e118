package proxfit.internal.objective.set;

import proxfit.internal.math.kernel.Vec;

/**
 * What each level of one effect costs by itself: curvature v² / 2 − pull v + lasso |v| of its value
 * v, within bounds.
 *
 * @param growth unless it is 0, the cost is curvature exp(growth v) / growth² − pull v instead
 */
public record LevelCosts(
    double[] curvature,
    double[] pull,
    double[] lasso,
    double[] lower,
    double[] upper,
    double growth) {
  /** Of an exponent: a level whose cost falls for ever stops there. */
  private static final double FARTHEST = 30;

  /**
   * The costs that agree with these at some values, but whose curvature grows at this rate. They
   * are exact for a Poisson's loss.
   */
  public LevelCosts growing(double rate, double[] values) {
    return new LevelCosts(
        Vec.generate(pull.length, k -> curvature[k] * Math.exp(-rate * values[k])),
        Vec.generate(pull.length, k -> curvature[k] / rate + pull[k] - curvature[k] * values[k]),
        new double[pull.length],
        lower,
        upper,
        rate);
  }

  /** A term at −1 is held at zero. */
  static LevelCosts of(Separable function, Region region, int[] terms) {
    return new LevelCosts(
        Vec.gatherOrZero(function.curvature(), terms),
        Vec.gatherOrZero(function.pull(), terms),
        Vec.gatherOrZero(function.lasso(), terms),
        Vec.generate(terms.length, k -> terms[k] < 0 ? 0 : region.lower(terms[k])),
        Vec.generate(terms.length, k -> terms[k] < 0 ? 0 : region.upper(terms[k])),
        0);
  }

  /** Levels that share one value. */
  static final class Pool {
    double curvature;
    double pull;
    double lasso;
    double growth;
    double lower = Double.NEGATIVE_INFINITY;
    double upper = Double.POSITIVE_INFINITY;

    Pool add(Pool other) {
      curvature += other.curvature;
      pull += other.pull;
      lasso += other.lasso;
      growth = other.growth;
      lower = Math.max(lower, other.lower);
      upper = Math.min(upper, other.upper);
      return this;
    }

    double best() {
      if (growth != 0 && curvature > 0) {
        return Vec.clip(
            Math.max(-FARTHEST, Math.log(Math.max(0, growth * pull) / curvature)) / growth,
            lower,
            upper);
      }
      return curvature > 0
          ? Regularizer.shrink(curvature, pull, lasso, lower, upper)
          : Vec.clip(0, lower, upper);
    }

    double cost() {
      double best = best();
      return lower > upper
          ? Double.POSITIVE_INFINITY
          : (growth == 0
                  ? curvature / 2 * best * best
                  : curvature * Math.exp(growth * best) / (growth * growth))
              - pull * best
              + lasso * Math.abs(best);
    }
  }

  Pool pool(int level) {
    Pool own = new Pool();
    own.curvature = curvature[level];
    own.pull = pull[level];
    own.lasso = lasso[level];
    own.growth = growth;
    own.lower = lower[level];
    own.upper = upper[level];
    return own;
  }

  /** Each one's best value by itself. */
  public double[] targets() {
    return Vec.generate(pull.length, level -> pool(level).best());
  }
}

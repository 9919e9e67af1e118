package proxfit.internal.fit.tuning;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import proxfit.UnusableDataException;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Symmetric;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Contrast;
import proxfit.internal.objective.set.Smoothing;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.Posterior;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.text.Text;

/**
 * The covariance of the effects that each level has, as in (x | site), by Fisher's scoring on the
 * restricted likelihood.
 *
 * <p>The effects b are measured as u = F⁻¹ b, where F Fᵀ is their covariance over the dispersion so
 * far, so that a slope's unit and origin cost no digits. The gradient is then D − A: D sums the
 * levels' degrees of freedom, and A the squares of u over the dispersion. In the metric of D a step
 * is explicit, and so is its projection on the positive definite matrices, at whose edge a
 * correlation is ±1.
 */
final class CorrelatedEffects implements EstimatedPenalty {
  /** On the share of the levels' degrees of freedom that the effects take: exact, and probed. */
  private static final double TOLERANCE = 2e-6;

  private static final double PROBED_TOLERANCE = 1e-4;

  /** An update leaves at least this share of the least eigenvalue. */
  private static final double LEAST_KEPT = 0.1;

  /** One update changes a variance by at most this factor, which keeps its matrices' digits. */
  private static final double MOST_FACTOR = 1e6;

  /** Levels of unequal size bend the likelihood more than the metric says; secants correct that. */
  private static final double LEAST_BEND = 0.5;

  private static final double MOST_BEND = 100;

  /**
   * The least share that a direction keeps. Conjugate gradients could not resolve a smaller one.
   */
  private static final double LEAST_SHARE = 2e-7;

  private static final double LEAST_PROBED_SHARE = 1e-3;

  private final List<TermGroup> effects;
  private final Problem problem;
  private final int width;

  /** The levels of all outputs. */
  private final int levels;

  private final int count;
  private final RealMatrix identity;
  private RealMatrix factor;
  private RealMatrix inverse;

  /** These are all in terms of u. */
  private RealMatrix freedom;

  private RealMatrix restarted;
  private RealMatrix lastMove;
  private RealMatrix lastGradient;
  private double[][] solutions = {};

  /** The curvature is about that of one row's loss. */
  CorrelatedEffects(FitTable table, List<TermGroup> effects, double curvature) {
    this.effects = effects;
    problem = table.problem;
    width = effects.get(0).width();
    levels = width * problem.outputs();
    if (effects.stream().anyMatch(own -> own.width() != width)) {
      throw new UnusableDataException(
          "The slopes of %s need one number for each level; make a category's levels numbers, as in I(arm == 'low')."
              .formatted(Text.quote(effects.get(0).name())));
    }
    count = effects.size();
    // As if a level's effect were as uncertain as one row.
    ToDoubleFunction<TermGroup> sumOfSquares =
        own ->
            Arrays.stream(own.terms())
                .mapToDouble(j -> Math.pow(table.summary.features().rootMeanSquare(j), 2))
                .sum();
    DoubleUnaryOperator scale =
        squares ->
            Math.sqrt(
                Math.max(width, table.summary.weight()) / curvature / (squares > 0 ? squares : 1));
    double[] sizes = effects.stream().mapToDouble(sumOfSquares).map(scale).toArray();
    factor = MatrixUtils.createRealDiagonalMatrix(sizes);
    inverse = MatrixUtils.createRealDiagonalMatrix(Vec.generate(count, c -> 1 / sizes[c]));
    identity = MatrixUtils.createRealIdentityMatrix(count);
    freedom = identity;
    restarted = identity;
    lastMove = identity;
    lastGradient = identity;
  }

  @Override
  public List<TermGroup> groups() {
    return effects;
  }

  @Override
  public void addTo(double[] ridges, List<Block> bends) {
    List<Contrast> rows = new ArrayList<>();
    for (double[] weights : inverse.getData()) {
      IntConsumer addRow =
          level ->
              rows.add(
                  new Contrast(
                      effects.stream().mapToInt(own -> own.start() + level).toArray(), weights));
      IntStream.range(0, width).forEach(addRow);
    }
    bends.add(Smoothing.rows(rows, 1, ridges.length));
  }

  @Override
  public void restart() {
    lastMove = identity.scalarMultiply(0);
    restarted = identity;
  }

  private int coordinate(int level, int effect) {
    return level / width * problem.regularizer().stride()
        + effects.get(effect).start()
        + level % width;
  }

  private double scale(int level, int effect) {
    return problem.coordinates().scales()[effects.get(effect).start() + level % width];
  }

  private double[] effectsOf(double[] point, int level) {
    return inverse.operate(Vec.generate(count, c -> point[coordinate(level, c)] / scale(level, c)));
  }

  /** D from (H + S)⁻¹ H, which does not cancel where the penalty S is strong. */
  @Override
  public void measure(Posterior posterior) {
    int probes = posterior.probes(levels);
    double[][] earlier =
        solutions.length == probes * count ? solutions : new double[probes * count][0];
    IntFunction<double[]> solve =
        s -> {
          double[] probe = new double[problem.size()];
          for (int level = s % probes; level < levels; level += probes) {
            for (int c = 0; c < count; c++) {
              probe[coordinate(level, c)] =
                  Posterior.sign(problem.seed(), level)
                      * factor.getEntry(c, s / probes)
                      * scale(level, c);
            }
          }
          return posterior.solve(posterior.times(posterior.model.curvature(), probe), earlier[s]);
        };
    solutions =
        IntStream.range(0, earlier.length).parallel().mapToObj(solve).toArray(double[][]::new);
    double[][] sums = new double[count][count];
    for (int s = 0; s < solutions.length; s++) {
      for (int level = s % probes; level < levels; level += probes) {
        Vec.axpy(
            Posterior.sign(problem.seed(), level),
            effectsOf(solutions[s], level),
            sums[s / probes]);
      }
    }
    DoubleUnaryOperator floored = value -> Math.max(value, LEAST_KEPT * leastShare() * levels);
    freedom = Symmetric.map(MatrixUtils.createRealMatrix(sums), floored);
  }

  @Override
  public double held() {
    return (double) levels * count - freedom.getTrace();
  }

  /** In the metric of D, where a covariance's eigenvalues are shares of the degrees of freedom. */
  private double size(RealMatrix change) {
    return between(Symmetric.map(freedom, value -> Math.sqrt(value / levels)), change)
        .getFrobeniusNorm();
  }

  private static RealMatrix between(RealMatrix sides, RealMatrix middle) {
    return sides.multiply(middle).multiply(sides);
  }

  private boolean isProbed() {
    return solutions.length < levels * count;
  }

  private double leastShare() {
    return isProbed() ? LEAST_PROBED_SHARE : LEAST_SHARE;
  }

  private double tolerance() {
    return isProbed() ? PROBED_TOLERANCE : TOLERANCE;
  }

  @Override
  public double update(double[] point, double dispersionOfTheMean) {
    double[][] squares = new double[count][count];
    for (int level = 0; level < levels; level++) {
      double[] own = effectsOf(point, level);
      IntStream.range(0, count)
          .forEach(c -> Vec.axpy(own[c] / dispersionOfTheMean, own, squares[c]));
    }
    RealMatrix gradient = freedom.subtract(MatrixUtils.createRealMatrix(squares));
    double modelled = levels * Math.pow(size(lastMove), 2);
    double bend =
        modelled > 0
            ? Vec.clip(
                gradient.subtract(lastGradient).multiply(lastMove).getTrace() / modelled,
                LEAST_BEND,
                MOST_BEND)
            : 1;
    double tolerances = size(stepped(gradient, 1).subtract(identity)) / tolerance();
    RealMatrix next =
        tolerances <= 1
            ? identity
            : Symmetric.map(
                stepped(gradient, bend), value -> Vec.clip(value, 1 / MOST_FACTOR, MOST_FACTOR));
    RealMatrix root = Symmetric.map(next, Math::sqrt);
    RealMatrix back = Symmetric.map(next, value -> 1 / Math.sqrt(value));
    factor = factor.multiply(root);
    inverse = back.multiply(inverse);
    // The next probes are these combinations of the last, and so are the guesses at their
    // solutions.
    double[][] earlier = solutions;
    int probes = earlier.length / count;
    solutions = new double[earlier.length][problem.size()];
    for (int s = 0; s < earlier.length * count; s++) {
      double[] start = earlier[s % count * probes + s / count % probes];
      Vec.axpy(root.getEntry(s % count, s / count / probes), start, solutions[s / count]);
    }
    restarted = between(back, restarted);
    lastMove = between(back, next.subtract(identity));
    lastGradient = between(root, gradient);
    return tolerances;
  }

  private RealMatrix stepped(RealMatrix gradient, double bend) {
    RealMatrix back = Symmetric.map(freedom, value -> Math.sqrt(levels / value));
    double least = LEAST_KEPT * Symmetric.eigenvalues(freedom.getData())[count - 1] / levels;
    double floor = Math.max(leastShare(), least);
    RealMatrix step = freedom.subtract(between(back, gradient).scalarMultiply(1 / bend));
    RealMatrix target = step.scalarMultiply(1.0 / levels);
    return between(back, Symmetric.map(target, value -> Math.max(value, floor)));
  }

  @Override
  public double moved() {
    return size(identity.subtract(restarted)) / tolerance();
  }

  @Override
  public double[][] covariance(double dispersionOfTheMean) {
    return factor.multiply(factor.transpose()).scalarMultiply(dispersionOfTheMean).getData();
  }
}

package proxfit.internal.solver.convex;

import static java.util.Objects.requireNonNull;

import java.util.List;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.CurvatureConverter;
import proxfit.internal.rounds.pass.CurvatureRequest;
import proxfit.internal.rounds.pass.CurvatureSums;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.newton.SmoothFunction;
import proxfit.internal.solver.newton.SmoothFunction.Evaluation;

/** The smooth part of a problem: its mean loss, its ridge penalty and any proximal term. */
public final class MeanLoss implements SmoothFunction {
  /** The term strength ‖x − point‖² / 2. */
  public record Anchor(double[] point, double strength) {
    public static final Anchor NONE = new Anchor(new double[0], 0);
  }

  private final Problem problem;
  private final CurvaturePlan plan;
  private final Anchor anchor;
  private final double[] ridges;

  public MeanLoss(Problem problem, CurvaturePlan plan, Anchor anchor) {
    this.problem = problem;
    this.plan = plan;
    this.anchor = anchor;
    ridges = Vec.generate(problem.size(), problem.regularizer()::ridgeAt);
  }

  /** The value and the gradient, with no curvature. */
  public static Evaluation slope(Problem problem, double[] point) {
    return new MeanLoss(problem, new CurvaturePlan(problem), Anchor.NONE).evaluate(point, false);
  }

  /** The model that a descent would measure at a point near its optimum. */
  public static Curvature curvature(Problem problem, double[] point) {
    MeanLoss loss = new MeanLoss(problem, new CurvaturePlan(problem).near(), Anchor.NONE);
    return requireNonNull(loss.evaluate(point, true).curvature());
  }

  /** The model that exact sums about this point give. */
  public static Evaluation modelled(Problem problem, double[] point, Expansion sums) {
    return new MeanLoss(problem, new CurvaturePlan(problem), Anchor.NONE).from(point, sums);
  }

  /** From some rows' summed loss, weight and gradient in the data's coordinates. */
  public Evaluation summed(double[] point, double loss, double weight, double[] gradient) {
    Coordinates coordinates = problem.coordinates();
    return penalised(
        point,
        loss / weight,
        coordinates.convertSum(gradient, coordinates.centers(), 1 / weight),
        0,
        0);
  }

  private Evaluation from(double[] point, Expansion sums) {
    Coordinates frame = Expansion.frame(problem);
    double[] slope = frame.convertSum(sums.gradient().clone(), frame.centers(), 1 / sums.weight());
    return penalised(point, sums.value() / sums.weight(), slope, 0, 0)
        .with(CurvatureConverter.of(problem, sums, true));
  }

  @Override
  public Evaluation evaluate(double[] point, boolean withCurvature) {
    CurvatureRequest request = withCurvature ? plan.nextRequest() : null;
    if (request != null && problem.expandsExactly()) {
      return from(point, Expansion.of(problem, point, Expansion.Spread.NONE));
    }
    PassSums sums = problem.pass(point, true, 1, request);
    Evaluation found = penalised(point, sums);
    if (request == null) {
      return found;
    }
    CurvatureSums measured = sums.curvature().orElseThrow();
    plan.note(measured, sums);
    double[] extra = Vec.generate(ridges.length, i -> ridges[i] + anchor.strength);
    return found.with(
        new CurvatureConverter(problem.coordinates(), request, measured, sums.weight(), extra)
            .withRoughnessOf(problem.regularizer())
            .build(request.shape(), problem.predictor().isLinear()));
  }

  /** The values and gradients at these points, from one pass. */
  public List<Evaluation> slopes(List<double[]> points) {
    List<PassSums> sums = problem.passes(points);
    return Lists.generate(sums.size(), t -> penalised(points.get(t), sums.get(t)));
  }

  private Evaluation penalised(double[] point, PassSums sums) {
    Coordinates coordinates = problem.coordinates();
    double weight = sums.weight();
    double[] slope = coordinates.convertSum(sums.gradient(), coordinates.centers(), 1 / weight);
    return penalised(
        point, sums.loss() / weight, slope, sums.dualityGap() / weight, sums.curvedRows());
  }

  private Evaluation penalised(
      double[] point, double loss, double[] gradient, double dualityGap, long curvedRows) {
    double penalty = problem.regularizer().addRoughness(point, gradient);
    for (int i = 0; i < point.length; i++) {
      gradient[i] += ridges[i] * point[i];
      penalty += ridges[i] * point[i] * point[i] / 2;
    }
    if (anchor.strength > 0) {
      double[] distance = Vec.minus(point, anchor.point);
      Vec.axpy(anchor.strength, distance, gradient);
      penalty += anchor.strength * Vec.dot(distance, distance) / 2;
    }
    return new Evaluation(point, loss + penalty, gradient, dualityGap, curvedRows, null);
  }
}

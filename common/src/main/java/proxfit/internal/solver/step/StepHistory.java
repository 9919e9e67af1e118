package proxfit.internal.solver.step;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

/**
 * What a recurrence carries from step to step beside its point.
 *
 * <p>A state is one array: the point, any squared gradients, any momentum, and any point to return
 * with its total weight. So a mean of partitions' states is a state, and a checkpoint holds it
 * whole.
 */
public final class StepHistory {
  private static final double MOMENTUM = 0.9;
  private static final double SQUARES_KEPT = 0.999;

  /**
   * A coordinate that has had no gradient gets this share of the largest metric, in place of zero.
   */
  private static final double LEAST_METRIC = 1e-12;

  private final Recurrence recurrence;
  private final double[] squares;
  private final double[] momentum;
  private final double[] returned;
  private final double[] weight;

  /** The state may be a bare point, which has no memory yet. */
  public StepHistory(Recurrence recurrence, double[] state, int size) {
    this.recurrence = recurrence;
    boolean summarises = recurrence.returned() != Recurrence.Returned.LAST;
    squares = new double[recurrence.adaptation() == Recurrence.Adaptation.NONE ? 0 : size];
    momentum = new double[recurrence.adaptation() == Recurrence.Adaptation.ADAM ? size : 0];
    returned = new double[summarises ? size : 0];
    weight = new double[summarises ? 1 : 0];
    int at = size;
    for (double[] part : state.length > size ? parts() : List.<double[]>of()) {
      System.arraycopy(state, at, part, 0, part.length);
      at += part.length;
    }
  }

  private List<double[]> parts() {
    return List.of(squares, momentum, returned, weight);
  }

  public double[] state(double[] point) {
    double[] state =
        Arrays.copyOf(point, point.length + parts().stream().mapToInt(part -> part.length).sum());
    int at = point.length;
    for (double[] part : parts()) {
      System.arraycopy(part, 0, state, at, part.length);
      at += part.length;
    }
    return state;
  }

  /** The point to return, if it is not the last one. */
  public Optional<double[]> returned() {
    return weight.length == 0 ? Optional.empty() : Optional.of(returned.clone());
  }

  public boolean adapts() {
    return squares.length > 0;
  }

  /** Takes in the gradient of a step's minibatch, which has these coordinates, or all. */
  public void observe(double[] gradient, int @Nullable [] coordinates) {
    if (momentum.length > 0) {
      for (int i = 0; i < gradient.length; i++) {
        momentum[i] = MOMENTUM * momentum[i] + (1 - MOMENTUM) * gradient[i];
        squares[i] = SQUARES_KEPT * squares[i] + (1 - SQUARES_KEPT) * gradient[i] * gradient[i];
      }
    } else if (coordinates == null) {
      for (int i = 0; i < gradient.length; i++) {
        squares[i] += gradient[i] * gradient[i];
      }
    } else {
      for (int i = 0; i < gradient.length; i++) {
        squares[coordinates[i]] += gradient[i] * gradient[i];
      }
    }
  }

  Geometry geometry(int @Nullable [] coordinates, long step) {
    if (!adapts()) {
      return recurrence.geometry();
    }
    double[] own = coordinates == null ? squares : Vec.gather(squares, coordinates);
    boolean adam = momentum.length > 0;
    double unbias = adam ? 1 / (1 - Math.pow(SQUARES_KEPT, (double) step)) : 1;
    double total = adam ? 0 : Math.sqrt(Math.sqrt(Vec.dot(own, own)));
    double floor =
        adam ? 1e-8 : total > 0 && Double.isFinite(total) ? LEAST_METRIC * total : 1e-100;
    double[] metric = new double[own.length];
    for (int i = 0; i < metric.length; i++) {
      metric[i] = Math.sqrt(own[i] * unbias) + floor;
    }
    return new Geometry.Diagonal(metric);
  }

  /** The candidate of one step on a whole minibatch. */
  public double[] candidate(
      Minibatch loss,
      double[] point,
      long step,
      Regularizer regularizer,
      int @Nullable [] coordinates) {
    if (!adapts()) {
      return recurrence.candidate(loss, point, step, regularizer, recurrence.geometry());
    }
    Minibatch.Tangent tangent = loss.tangent(point);
    observe(tangent.gradient(), coordinates);
    Minibatch.Tangent steering =
        momentum.length == 0
            ? tangent
            : new Minibatch.Tangent(
                point,
                tangent.value(),
                Vec.scale(1 / (1 - Math.pow(MOMENTUM, (double) step)), momentum.clone()));
    return recurrence.candidate(
        new Known(loss, steering), point, step, regularizer, geometry(coordinates, step));
  }

  /** Notes the point that step k starts from. */
  public void before(Supplier<double[]> point, long step) {
    if (recurrence.returned() == Recurrence.Returned.SAMPLED) {
      weight[0] += recurrence.stepSize(step);
      // A reservoir of one: each point ends up drawn with a probability in proportion to its step
      // size.
      if ((Seeds.mix(~recurrence.seed(), step) >>> 11) * 0x1p-53 * weight[0]
          < recurrence.stepSize(step)) {
        System.arraycopy(point.get(), 0, returned, 0, returned.length);
      }
    }
  }

  /** Notes the point that step k has reached. */
  public void after(Supplier<double[]> point, long step) {
    double own =
        switch (recurrence.returned()) {
          case LAST, SAMPLED -> 0;
          case AVERAGE -> 1;
          case STEP_WEIGHTED -> recurrence.stepSize(step);
          case STRONGLY_CONVEX -> step + 1.0;
        };
    if (own > 0) {
      weight[0] += own;
      double share = own / weight[0];
      double[] reached = point.get();
      for (int i = 0; i < returned.length; i++) {
        returned[i] += share * (reached[i] - returned[i]);
      }
    }
  }

  /** A minibatch whose tangent at one point is at hand. */
  private record Known(Minibatch loss, Tangent known) implements Minibatch {
    @Override
    public Tangent tangent(double[] point) {
      return Arrays.equals(point, known.point()) ? known : loss.tangent(point);
    }

    @Override
    public double[] prox(Proximity near) {
      return loss.prox(near);
    }

    @Override
    public Minibatch linearised(double[] point) {
      return loss.linearised(point);
    }

    @Override
    public boolean isOneDimensional() {
      return loss.isOneDimensional();
    }
  }
}

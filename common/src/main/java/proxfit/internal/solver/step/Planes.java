package proxfit.internal.solver.step;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.LowRank;

/** The step on a maximum of planes, through its dual: the share that each plane gets. */
final class Planes {
  private static final int MAX_EXCHANGES = 5000;

  /** A step, and the share of the first of two planes in it. */
  private record Blend(double share, double[] point) {}

  private final Proximity near;
  private final List<Minibatch.Tangent> planes = new ArrayList<>();
  private double[] shares = {1};
  private double[] solution;

  Planes(Minibatch.Tangent first, Proximity near) {
    this.near = near;
    planes.add(first);
    solution = near.descend(first.gradient());
  }

  double[] solution() {
    return solution;
  }

  /** The step on the larger of a plane and zero. */
  static double[] truncated(Minibatch.Tangent plane, Proximity near) {
    return near.direction(plane.gradient())
        .map(
            direction -> {
              double rate = Vec.dot(plane.gradient(), direction);
              double step = rate == 0 ? 0 : -Vec.clip(plane.value() / rate, 0, near.stepSize());
              return Vec.plus(near.point(), step, direction);
            })
        .orElseGet(
            () ->
                onTwo(
                        plane,
                        new Minibatch.Tangent(near.point(), 0, new double[near.point().length]),
                        near)
                    .point);
  }

  /**
   * Adds a plane, and moves shares from the lowest plane in use to the highest until they are
   * level.
   */
  void add(Minibatch.Tangent plane) {
    // A tangent of a loss that is not convex may cut off the point itself, and is then lowered.
    double floor = Math.min(plane.at(near.point()), planes.get(0).value());
    planes.add(new Minibatch.Tangent(near.point(), floor, plane.gradient()));
    shares = Arrays.copyOf(shares, planes.size());
    for (int exchange = 0; exchange < (planes.size() == 2 ? 1 : MAX_EXCHANGES); exchange++) {
      double[] heights = Vec.generate(shares.length, i -> planes.get(i).at(solution));
      int highest = Vec.largest(heights, 1)[0];
      int lowest =
          Vec.largest(
              Vec.generate(
                  shares.length, i -> shares[i] > 0 ? -heights[i] : Double.NEGATIVE_INFINITY),
              1)[0];
      if (!(heights[highest] - heights[lowest] > 1e-14 * Math.abs(planes.get(0).value()))) {
        return;
      }
      double[] moved = shares.clone();
      moved[highest] += moved[lowest];
      moved[lowest] = 0;
      Blend blend = onTwo(mix(moved), mix(shares), near);
      solution = blend.point;
      if (blend.share == 0) {
        return;
      }
      shares = Vec.plus(shares, blend.share, Vec.minus(moved, shares));
    }
  }

  private Minibatch.Tangent mix(double[] weights) {
    return new Minibatch.Tangent(
        near.point(),
        Vec.dot(weights, Vec.generate(weights.length, i -> planes.get(i).value())),
        LowRank.combine(weights, Vec.rows(planes, Minibatch.Tangent::gradient)));
  }

  private static Blend onTwo(Minibatch.Tangent first, Minibatch.Tangent second, Proximity near) {
    double[] difference = Vec.minus(first.gradient(), second.gradient());
    DoubleFunction<double[]> at =
        share -> near.descend(Vec.plus(second.gradient(), share, difference));
    DoubleUnaryOperator shortfall =
        share -> {
          double[] y = at.apply(share);
          return second.at(y) - first.at(y);
        };
    Optional<double[]> direction = near.direction(difference);
    if (direction.isPresent()) {
      double rate = near.stepSize() * Vec.dot(difference, direction.get());
      double share = rate == 0 ? 1 : Vec.clip(-shortfall.applyAsDouble(0) / rate, 0, 1);
      return new Blend(share, at.apply(share));
    }
    // Most steps never reach the second plane, and a solve within a set is costly.
    double[] whole = at.apply(1);
    if (second.at(whole) < first.at(whole)) {
      return new Blend(1, whole);
    }
    Bracket shares = Bracket.narrow(shortfall, 0, 1);
    double[] above = at.apply(shares.above());
    return new Blend(
        shares.above(),
        shares.below() == shares.above()
            ? above
            : near.better(
                at.apply(shares.below()), above, y -> Math.max(first.at(y), second.at(y))));
  }
}

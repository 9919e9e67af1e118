package proxfit.internal.solver.subset;

import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.solver.convex.SupportFace;
import proxfit.internal.solver.newton.Quadratic;

/**
 * Looks for good supports of a quadratic model, by swapping one unit at a time from many starts. It
 * needs no pass.
 *
 * <p>The sweep table ignores the lasso and the convex constraints, so it gives lower bounds.
 * Candidates are solved exactly in the order of those, until the next cannot win.
 */
final class SwapSearch {
  /** Near misses are kept too, since the model may be wrong about them. */
  private static final int RUNNERS_UP = 3;

  /** Copying the matrix costs as much as this many sweeps. */
  private static final int SETUP_SWEEPS = 5;

  /**
   * A climb that has begun may take the work to this many budgets, since half a climb is useless.
   */
  private static final double OVERRUN = 2;

  record Candidate(BitSet support, double value) {}

  private final Quadratic quadratic;
  private final Regularizer regularizer;
  private final SupportUnits units;
  private final double negligible;
  private final Map<BitSet, Double> values = new LinkedHashMap<>();
  private double work;

  /**
   * @param regularizer with no ridge, which belongs to the quadratic
   */
  SwapSearch(Quadratic quadratic, Regularizer regularizer, SupportUnits units, double negligible) {
    this.quadratic = quadratic;
    this.regularizer = regularizer;
    this.units = units;
    this.negligible = negligible;
  }

  /** The modelled nanoseconds spent so far. */
  double work() {
    return work;
  }

  /** All supports that were valued, best first. Values are changes from the model's centre. */
  List<Candidate> explore(BitSet start, int restarts, double budget, SplittableRandom random) {
    boolean plain = regularizer.face(i -> true).isZero();
    climb(start, plain, budget);
    for (int restart = 0; restart < restarts && work < budget; restart++) {
      climb(restart == 0 ? units.permanent : units.random(random), plain, budget);
    }
    double penalty = regularizer.value(quadratic.center());
    return values.entrySet().stream()
        .filter(entry -> Double.isFinite(entry.getValue()))
        .map(entry -> new Candidate(entry.getKey(), entry.getValue() - penalty))
        .sorted(Comparator.comparingDouble(Candidate::value))
        .toList();
  }

  private void climb(BitSet start, boolean plain, double budget) {
    BitSet support = (BitSet) start.clone();
    SweepOperator table = new SweepOperator(quadratic);
    double sweepCost = Costs.sweep(quadratic.size());
    table.add(support.stream().toArray());
    work += sweepCost * (SETUP_SWEEPS + support.cardinality());
    double value = Double.POSITIVE_INFINITY;
    for (boolean improved = true; improved; ) {
      improved = false;
      for (List<int[]> choices : units.optional) {
        List<int[]> members = choices.stream().filter(unit -> support.get(unit[0])).toList();
        // Vacancies are filled first; then each member in turn has to win its place again.
        for (int turn = members.size() - units.quota;
            turn < members.size() && (turn < 0 || work < OVERRUN * budget);
            turn++) {
          int[] leaving = turn < 0 ? new int[0] : members.get(turn);
          SupportUnits.set(support, leaving, false);
          table.drop(leaving);
          table.add(support.stream().toArray());
          int[] entering = bestEntrant(table, support, choices, plain, turn < -1);
          SupportUnits.set(support, entering, true);
          table.add(entering);
          work += sweepCost * (leaving.length + entering.length) + Costs.CANDIDATE * choices.size();
          double reached = values.getOrDefault(support, Double.POSITIVE_INFINITY);
          improved |= turn < 0 || reached < value - negligible;
          value = Math.min(value, reached);
        }
      }
    }
  }

  private int[] bestEntrant(
      SweepOperator table, BitSet support, List<int[]> choices, boolean plain, boolean partial) {
    double[] gains =
        Vec.generate(
            choices.size(), u -> support.get(choices.get(u)[0]) ? -1 : table.gain(choices.get(u)));
    int[] best = {};
    double bestValue = Double.POSITIVE_INFINITY;
    for (int tried = 0; ; tried++) {
      int next = Vec.largest(gains, 1)[0];
      double bound = table.value() - gains[next];
      if (!(gains[next] >= 0) || (bound >= bestValue && tried >= (partial ? 1 : RUNNERS_UP))) {
        return best;
      }
      gains[next] = -1;
      BitSet larger = SupportUnits.with(support, choices.get(next));
      double value =
          plain && partial
              ? bound
              : values.computeIfAbsent(larger, key -> plain ? bound : exactValue(key));
      if (value < bestValue || best.length == 0) {
        bestValue = value;
        best = choices.get(next);
      }
    }
  }

  private double exactValue(BitSet support) {
    return minimiser(support)
        .map(point -> quadratic.valueAt(point) + regularizer.value(point))
        .orElse(Double.POSITIVE_INFINITY);
  }

  /** The model's minimiser on a support; empty if the constraints allow none there. */
  Optional<double[]> minimiser(BitSet support) {
    SupportFace face = new SupportFace(regularizer, support);
    int size = face.coordinates().length;
    work += Costs.faceSolve(quadratic.size(), size, face.regularizer().region().isBox());
    return face.feasiblePointNear(quadratic.center())
        .map(
            start -> {
              double[] slope =
                  Vec.gather(quadratic.gradientAt(face.embed(start)), face.coordinates());
              Quadratic onFace =
                  new Quadratic(Vec.gather(quadratic.hessian(), face.coordinates()), start, slope);
              return face.embed(onFace.minimise(face.regularizer(), negligible).point());
            });
  }
}

package proxfit.internal.solver.newton;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.Route;

/**
 * Minimises a quadratic plus a convex regulariser with couplings, by Mehrotra's primal-dual
 * predictor-corrector method. Its iterations hardly depend on the conditioning.
 *
 * <p>Each row c(v) ≤ 0 has a slack s and a multiplier z. Local rows and the variables t are
 * eliminated into one dense system in x, and the few coupled rows go through its Schur complement.
 */
final class InteriorPoint {
  private static final int MAX_ITERATIONS = 150;

  private final Quadratic quadratic;
  private final Inequalities constraints;
  private final List<Inequalities.Row> rows = new ArrayList<>();
  private final int size;
  private final int firstCoupled;
  private final int inequalities;
  private final double[] lasso;
  private final double[] variables;
  private final double[] slacks;
  private final double[] multipliers;

  private record Direction(double[] variables, double[] slacks, double[] multipliers) {}

  InteriorPoint(Quadratic quadratic, Regularizer regularizer) {
    this.quadratic = quadratic;
    size = quadratic.size();
    constraints = new Inequalities(regularizer);
    rows.addAll(constraints.local);
    firstCoupled = rows.size();
    rows.addAll(constraints.coupled);
    inequalities = (int) rows.stream().filter(row -> !row.equality()).count();
    lasso = Vec.generate(size, regularizer::lassoAt);

    double[] center = quadratic.center();
    double force = Math.max(Vec.maxAbs(quadratic.gradient()), Vec.maxAbs(lasso));
    double stiffness = Vec.sum(size, i -> quadratic.hessian()[i][i]) / size;
    double largest = Vec.maxAbs(size, i -> (i + 1) % regularizer.stride() == 0 ? 0 : center[i]);
    double reach = Math.max(largest, force / stiffness);
    double length = reach > 0 ? reach : 1;
    IntToDoubleFunction first =
        v ->
            v < size
                ? center[v]
                : constraints.hasMagnitude[v - size] ? Math.abs(center[v - size]) + length : 0;
    variables = Vec.generate(2 * size, first);
    IntToDoubleFunction slack =
        r -> rows.get(r).equality() ? 0 : Math.max(length, -rows.get(r).value(variables));
    slacks = Vec.generate(rows.size(), slack);
    IntToDoubleFunction multiplier =
        r -> rows.get(r).equality() ? 0 : Math.max(force, stiffness * length) * length / slacks[r];
    multipliers = Vec.generate(rows.size(), multiplier);
  }

  /** The point satisfies the constraints only nearly. */
  Quadratic.Minimum minimise(double accuracy) {
    double[] best = quadratic.center();
    double bestError = Double.POSITIVE_INFINITY;
    for (int iteration = 0, idle = 0; iteration < MAX_ITERATIONS && idle < 12; iteration++) {
      NewtonSystem system = new NewtonSystem();
      double[] products = Vec.generate(rows.size(), r -> slacks[r] * multipliers[r]);
      Direction predictor = system.solve(products);
      double gap = Vec.sum(products);
      double error = gap + system.residualCost(predictor);
      if (!Double.isFinite(error)) {
        break;
      }
      idle = error < bestError || bestError > 1e4 * accuracy ? 0 : idle + 1;
      if (error < bestError) {
        bestError = error;
        best = Arrays.copyOf(variables, size);
      }
      if (error <= accuracy / 1000) {
        break;
      }
      double reach = longestStep(predictor);
      double[] priced = Vec.plus(multipliers, reach, predictor.multipliers);
      double predictedGap = Vec.dot(Vec.plus(slacks, reach, predictor.slacks), priced);
      double target =
          inequalities == 0
              ? 0
              : Math.max(1e-4, Math.pow(predictedGap / gap, 3)) * gap / inequalities;
      // The second-order correction is only trusted as far as the predictor could go.
      IntToDoubleFunction surplus =
          r -> products[r] + reach * predictor.slacks[r] * predictor.multipliers[r] - target;
      Direction direction = system.solve(Vec.generate(rows.size(), surplus));
      double length = longestStep(direction) * (inequalities == 0 ? 1 : 0.99);
      Vec.axpy(length, direction.variables, variables);
      Vec.axpy(length, direction.slacks, slacks);
      Vec.axpy(length, direction.multipliers, multipliers);
    }
    return new Quadratic.Minimum(best, bestError <= 100 * accuracy, Route.INTERIOR_STEP);
  }

  private double longestStep(Direction direction) {
    double length = 1;
    for (int r = 0; r < rows.size(); r++) {
      Inequalities.Row row = rows.get(r);
      if (!row.equality()) {
        length =
            direction.slacks[r] < 0 ? Math.min(length, -slacks[r] / direction.slacks[r]) : length;
        length =
            direction.multipliers[r] < 0
                ? Math.min(length, -multipliers[r] / direction.multipliers[r])
                : length;
        // A ball's linearisation holds for steps shorter than its radius.
        double curve = row.curve(direction.variables);
        length =
            curve > 0
                ? Math.min(length, Math.sqrt(0.25 * (Math.abs(row.bound()) + slacks[r]) / curve))
                : length;
      }
    }
    return length;
  }

  /** The optimality conditions, linearised at the current point and factored. */
  private final class NewtonSystem {
    private final double[][] slopes = Vec.rows(rows, row -> row.slopes(variables));
    private final double[] primalResidual =
        Vec.generate(rows.size(), r -> rows.get(r).value(variables) + slacks[r]);
    private final double[] dualResidual =
        Arrays.copyOf(quadratic.gradientAt(Arrays.copyOf(variables, size)), 2 * size);
    private final double[] above = new double[size];
    private final double[] below = new double[size];
    private final Cholesky factor;
    private final double[][] responses;
    private final Cholesky schurFactor;

    NewtonSystem() {
      System.arraycopy(lasso, 0, dualResidual, size, size);
      double[][] matrix = Vec.copy(quadratic.hessian());
      for (int r = 0; r < rows.size(); r++) {
        Inequalities.Row row = rows.get(r);
        row.addTo(multipliers[r], slopes[r], dualResidual);
        for (int e = 0; e < row.quadratic().length; e++) {
          matrix[row.variables()[e]][row.variables()[e]] += multipliers[r] * row.quadratic()[e];
        }
        if (r < firstCoupled) {
          addLocal(row, multipliers[r] / slacks[r], matrix);
        }
      }
      for (int i = 0; i < size; i++) {
        matrix[i][i] +=
            constraints.hasMagnitude[i] ? 4 * above[i] * below[i] / (above[i] + below[i]) : 0;
        // A pivot this large keeps a coordinate where it is.
        matrix[i][i] = constraints.fixed[i] ? Double.POSITIVE_INFINITY : matrix[i][i] * (1 + 1e-14);
      }
      factor = new Cholesky(matrix);
      int coupled = rows.size() - firstCoupled;
      responses = new double[coupled][];
      double[][] schur = new double[coupled][coupled];
      for (int c = 0; c < coupled; c++) {
        int r = firstCoupled + c;
        double[] normal = new double[2 * size];
        rows.get(r).addTo(1, slopes[r], normal);
        responses[c] = solveLocal(normal);
        for (int other = 0; other <= c; other++) {
          schur[c][other] = Vec.dot(normal, responses[other]);
        }
        schur[c][c] =
            schur[c][c] * (1 + 1e-14) + (rows.get(r).equality() ? 0 : slacks[r] / multipliers[r]);
      }
      schurFactor = new Cholesky(schur);
    }

    private void addLocal(Inequalities.Row row, double weight, double[][] matrix) {
      int[] used = row.variables();
      if (used[used.length - 1] >= size) {
        (row.linear()[0] > 0 ? above : below)[used[0]] = weight;
        return;
      }
      for (int e = 0; e < used.length; e++) {
        for (int f = 0; f <= e; f++) {
          matrix[used[e]][used[f]] += weight * row.linear()[e] * row.linear()[f];
        }
      }
    }

    private double[] solveLocal(double[] target) {
      IntToDoubleFunction leanAt =
          i -> constraints.hasMagnitude[i] ? (above[i] - below[i]) / (above[i] + below[i]) : 0;
      double[] lean = Vec.generate(size, leanAt);
      double[] leaning = Vec.generate(size, i -> target[i] + lean[i] * target[size + i]);
      double[] solution = Arrays.copyOf(factor.solve(leaning), 2 * size);
      for (int i = 0; i < size; i++) {
        solution[size + i] =
            constraints.hasMagnitude[i]
                ? target[size + i] / (above[i] + below[i]) + lean[i] * solution[i]
                : 0;
      }
      return solution;
    }

    /** The step that removes the residuals, and this much of each slack × multiplier. */
    Direction solve(double[] surplus) {
      double[] target = Vec.scale(-1, dualResidual.clone());
      for (int r = 0; r < firstCoupled; r++) {
        rows.get(r)
            .addTo(
                (surplus[r] - multipliers[r] * primalResidual[r]) / slacks[r], slopes[r], target);
      }
      double[] step = solveLocal(target);
      IntToDoubleFunction residual =
          c -> {
            int r = firstCoupled + c;
            return rows.get(r).along(slopes[r], step)
                + primalResidual[r]
                - (rows.get(r).equality() ? 0 : surplus[r] / multipliers[r]);
          };
      double[] coupledSteps = schurFactor.solve(Vec.generate(responses.length, residual));
      for (int c = 0; c < responses.length; c++) {
        Vec.axpy(-coupledSteps[c], responses[c], step);
      }
      IntToDoubleFunction slackStep =
          r ->
              r < firstCoupled
                  ? -primalResidual[r] - rows.get(r).along(slopes[r], step)
                  : rows.get(r).equality()
                      ? 0
                      : -(surplus[r] + slacks[r] * coupledSteps[r - firstCoupled]) / multipliers[r];
      double[] slackSteps = Vec.generate(rows.size(), slackStep);
      IntToDoubleFunction priceStep =
          r ->
              r < firstCoupled
                  ? -(surplus[r] + multipliers[r] * slackSteps[r]) / slacks[r]
                  : coupledSteps[r - firstCoupled];
      return new Direction(step, slackSteps, Vec.generate(rows.size(), priceStep));
    }

    /** About how much the residuals change the value. */
    double residualCost(Direction predictor) {
      double cost = Math.abs(Vec.dot(dualResidual, predictor.variables));
      for (int r = 0; r < rows.size(); r++) {
        cost += Math.abs(primalResidual[r] * (multipliers[r] + predictor.multipliers[r]));
      }
      return cost;
    }
  }
}

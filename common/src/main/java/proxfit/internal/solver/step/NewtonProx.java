package proxfit.internal.solver.step;

import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

/**
 * The exact proximal step for a smooth loss with a ridge penalty, by Newton's method with Armijo's
 * rule (Jiang 2023, appendix B). For least squares the first step is the closed form.
 *
 * <p>The ridge and the proximal term merge into Σ m_j (y_j − c_j)² / 2. Conjugate gradients solve
 * the linear systems, until they have cost as much as factoring would. The factored systems are p ×
 * p, or b × b when there are fewer rows than columns.
 */
final class NewtonProx {
  private static final int LARGEST_FACTOR = 1024;
  private static final int MAX_ITERATIONS = 1000;

  /** A step factors about so many systems, and takes at least so many products without. */
  private static final int SYSTEMS = 4;

  private static final int LEAST_PRODUCTS = 20;

  /** Of a multiply-add with a vector, and of one in a matrix product. */
  private static final double MATRIX_SPEEDUP = 4;

  private final LocalBatch batch;
  private final double[] metric;
  private final double[] center;

  /** What conjugate gradients may still take. */
  private double productsLeft;

  /** Unknowns v that give the step y − c, with the quadratic term vᵀ Q v / 2. */
  private interface Form {
    int size();

    double[] step(double[] unknowns);

    double[] scoreChange(double[] unknowns);

    /** Q v. */
    double[] pull(double[] unknowns);

    double[] newtonDirection(double[] unknowns, double[] slopes, double[] curvatures);
  }

  NewtonProx(LocalBatch batch, double[] point, double stepSize, Regularizer regularizer) {
    this.batch = batch;
    metric = Vec.generate(point.length, j -> 1 / stepSize + regularizer.ridgeAt(j));
    center = Vec.generate(point.length, j -> point[j] / (1 + stepSize * regularizer.ridgeAt(j)));
  }

  double[] solve() {
    int side = Math.min(batch.size(), center.length);
    boolean hasRows = batch.size() < center.length;
    double forming =
        (hasRows ? 1 : SYSTEMS) * (double) side * batch.rows().entries() / (2 * MATRIX_SPEEDUP);
    double factoring = (batch.loss().isQuadratic() ? 1 : SYSTEMS) * Math.pow(side, 3) / 6;
    productsLeft =
        side > LARGEST_FACTOR
            ? Double.POSITIVE_INFINITY
            : (forming + factoring) / (2.0 * (batch.rows().entries() + center.length));
    if (productsLeft >= LEAST_PRODUCTS) {
      double[] found = solve(new ColumnForm(false), false);
      if (productsLeft > 0) {
        return found;
      }
    }
    productsLeft = Double.POSITIVE_INFINITY;
    return solve(hasRows ? new RowForm() : new ColumnForm(true), true);
  }

  /** The result is of no use if no products are left. */
  private double[] solve(Form form, boolean factored) {
    double[] unknowns = new double[form.size()];
    double[] scores = batch.scores(center);
    double[] slopes = new double[scores.length];
    double value = batch.evaluate(scores, slopes);
    for (int iteration = 0; iteration < MAX_ITERATIONS && Double.isFinite(value); iteration++) {
      double[] direction = form.newtonDirection(unknowns, slopes, curvatures(scores));
      double[] change = form.scoreChange(direction);
      double descent = -Vec.dot(slopes, change) - Vec.dot(form.pull(unknowns), direction);
      // Below this the values cannot tell steps apart, and one more full step squares the error.
      if ((factored && batch.loss().isQuadratic())
          || productsLeft <= 0
          || !(descent > 1e-13 * value)) {
        return Vec.plus(center, 1, form.step(Vec.plus(unknowns, 1, direction)));
      }
      for (double length = 1; ; length /= 2) {
        double[] trial = Vec.plus(unknowns, length, direction);
        double[] trialScores = Vec.plus(scores, length, change);
        double trialValue =
            batch.evaluate(trialScores, slopes) + Vec.dot(trial, form.pull(trial)) / 2;
        if (trialValue < value - 1e-4 * length * descent) {
          unknowns = trial;
          scores = trialScores;
          value = trialValue;
          break;
        }
        if (!(length * descent > Math.ulp(value))) {
          return Vec.plus(center, 1, form.step(unknowns));
        }
      }
    }
    return Double.isFinite(value)
        ? Vec.plus(center, 1, form.step(unknowns))
        : Vec.filled(center.length, Double.NaN);
  }

  private double[] curvatures(double[] scores) {
    double[] score = new double[1];
    double[] curvature = new double[1];
    return Vec.generate(
        scores.length,
        i -> {
          score[0] = scores[i];
          batch.loss().curvature(batch.rows().label(i), score, 0, curvature);
          return batch.share(i) * curvature[0];
        });
  }

  /** The unknowns are the step itself. */
  private final class ColumnForm implements Form {
    private final boolean factored;

    ColumnForm(boolean factored) {
      this.factored = factored;
    }

    @Override
    public int size() {
      return center.length;
    }

    @Override
    public double[] step(double[] unknowns) {
      return unknowns;
    }

    @Override
    public double[] scoreChange(double[] unknowns) {
      return batch.multiply(unknowns);
    }

    @Override
    public double[] pull(double[] unknowns) {
      return Vec.generate(size(), j -> metric[j] * unknowns[j]);
    }

    @Override
    public double[] newtonDirection(double[] unknowns, double[] slopes, double[] curvatures) {
      double[] downhill =
          Vec.scale(-1, Vec.plus(batch.transposeMultiply(slopes), 1, pull(unknowns)));
      RowView row = new RowView();
      if (factored) {
        Gram gram = new Gram(size());
        for (int i = 0; i < batch.size(); i++) {
          gram.add(curvatures[i], batch.rows().row(i, row));
        }
        double[][] hessian = Gram.unpack(gram.packed(), size());
        for (int j = 0; j < size(); j++) {
          hessian[j][j] += metric[j];
        }
        return new Cholesky(hessian).solve(downhill);
      }
      double[] diagonal = metric.clone();

      double[] unusedMeans = new double[size()];
      for (int i = 0; i < batch.size(); i++) {
        batch.rows().row(i, row).addRawMoments(curvatures[i], unusedMeans, diagonal);
      }
      return conjugateGradients(downhill, diagonal, curvatures);
    }

    private double[] conjugateGradients(double[] target, double[] diagonal, double[] curvatures) {
      double[] solution = new double[size()];
      double[] residual = target.clone();
      double[] direction = new double[size()];
      double first = 0;
      double previous = 1;
      for (int iteration = 0; iteration < 10 * LARGEST_FACTOR; iteration++) {
        double[] scaled = Vec.generate(size(), j -> residual[j] / diagonal[j]);
        double norm = Vec.dot(residual, scaled);
        first = iteration == 0 ? norm : first;
        if (!(norm > 1e-12 * first) || --productsLeft <= 0) {
          break;
        }
        direction = Vec.plus(scaled, norm / previous, direction);
        previous = norm;
        double[] change = batch.multiply(direction);
        double[] slopes = Vec.generate(change.length, i -> curvatures[i] * change[i]);
        double[] image = Vec.plus(batch.transposeMultiply(slopes), 1, pull(direction));
        double length = norm / Vec.dot(direction, image);
        Vec.axpy(length, direction, solution);
        Vec.axpy(-length, image, residual);
      }
      return solution;
    }
  }

  /**
   * One unknown for each row, with the step M⁻¹ Aᵀ v. Unlike Woodbury's formula, this does not
   * cancel when the step size is large.
   */
  private final class RowForm implements Form {
    private final double[][] products =
        Gram.ofRows(batch.rows(), Vec.generate(metric.length, j -> 1 / metric[j]));

    @Override
    public int size() {
      return products.length;
    }

    @Override
    public double[] step(double[] unknowns) {
      double[] sum = batch.transposeMultiply(unknowns);
      return Vec.generate(sum.length, j -> sum[j] / metric[j]);
    }

    @Override
    public double[] scoreChange(double[] unknowns) {
      return Vec.times(products, unknowns);
    }

    @Override
    public double[] pull(double[] unknowns) {
      return scoreChange(unknowns);
    }

    @Override
    public double[] newtonDirection(double[] unknowns, double[] slopes, double[] curvatures) {
      double[][] system = Vec.copy(products);
      double[] target = new double[size()];
      for (int i = 0; i < size(); i++) {
        double inverse =
            products[i][i] == 0 ? 1 : Math.min(1 / curvatures[i], 1e16 * products[i][i]);
        system[i][i] += inverse;
        target[i] = -inverse * (unknowns[i] + slopes[i]);
      }
      return new Cholesky(system).solve(target);
    }
  }
}

package proxfit.internal.objective.predictor;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.LowRank;
import proxfit.internal.objective.set.Regularizer;

/**
 * The loss min over r of ‖x − D r‖₂ + λ ‖r‖₁ of a row x under a dictionary D, whose atoms are the
 * outputs (Davis and Drusvyatskiy, example 2.4). The codes r are solved for each row, so they are
 * no part of the point, and Danskin's rule gives the gradient.
 */
public record Dictionary(int outputs, int inputs, double lasso) implements Predictor {
  /**
   * The norm is rounded below this share of ‖x‖, so that a row with an exact code has a gradient.
   */
  private static final double ROUNDING = 1e-3;

  private static final int MAX_SWEEPS = 2000;

  @Override
  public Optional<double[]> start(Block sample, SplittableRandom random) {
    double[][] atoms = new double[outputs][inputs];
    // Two atoms that start on one pattern stay there, so each is the least familiar of some rows.
    for (int k = 0; k < outputs; k++) {
      Supplier<double[]> fresh =
          () -> direction(sample.row(random.nextInt(sample.rows()), new RowView()), random);
      atoms[k] =
          Stream.generate(fresh).limit(30).toList().stream()
              .min(Comparator.comparingDouble(atom -> Vec.maxAbs(Vec.times(atoms, atom))))
              .orElseThrow();
    }
    return Optional.of(
        Arrays.stream(atoms)
            .flatMapToDouble(atom -> Arrays.stream(Arrays.copyOf(atom, inputs + 1)))
            .toArray());
  }

  /** The row's direction, a little blurred so that equal or empty rows give different ones. */
  private double[] direction(RowView row, SplittableRandom random) {
    double[] atom = Vec.generate(inputs, j -> random.nextGaussian());
    row.addTo(row.squaredNorm() == 0 ? 0 : 10 * Math.sqrt(inputs / row.squaredNorm()), atom, 0);
    return Vec.scale(1 / Math.sqrt(Vec.dot(atom, atom)), atom);
  }

  @Override
  public Coder at(double[] point) {
    return new Coder(this, point);
  }

  /** Finds rows' codes. */
  public static final class Coder extends RowByRow {
    private final Dictionary form;
    private final double[][] atoms;
    private final double[][] products;

    private Coder(Dictionary form, double[] point) {
      super(point, form.inputs);
      this.form = form;
      IntFunction<double[]> atomOf =
          k ->
              Arrays.copyOfRange(point, k * (form.inputs + 1), k * (form.inputs + 1) + form.inputs);
      atoms = Vec.rows(form.outputs, atomOf);
      products = Arrays.stream(atoms).map(atom -> Vec.times(atoms, atom)).toArray(double[][]::new);
    }

    /**
     * Coordinate descent on ‖x − D r‖² / (2σ) + σ / 2 + λ ‖r‖₁, whose best σ is the residual's
     * norm.
     */
    public double[] code(double[] row) {
      double[] code = new double[atoms.length];
      double[] fits = Vec.times(atoms, row);
      double[] pulls = fits.clone();
      double norm = Math.sqrt(Vec.dot(row, row));
      double moved = norm;
      for (int sweep = 0; sweep < MAX_SWEEPS && moved > 1e-10 * norm; sweep++) {
        double squares = norm * norm - Vec.dot(code, fits) - Vec.dot(code, pulls);
        double residual = Math.sqrt(Math.max(Math.pow(ROUNDING * norm, 2), squares));
        moved = 0;
        for (int k = 0; k < code.length; k++) {
          double change =
              products[k][k] == 0
                  ? 0
                  : Regularizer.shrink(
                          products[k][k],
                          pulls[k] + products[k][k] * code[k],
                          form.lasso * residual,
                          Double.NEGATIVE_INFINITY,
                          Double.POSITIVE_INFINITY)
                      - code[k];
          if (change != 0) {
            code[k] += change;
            Vec.axpy(-change, products[k], pulls);
            moved = Math.max(moved, Math.abs(change));
          }
        }
      }
      return code;
    }

    @Override
    double evaluate(double[] row, double[] rowGradient) {
      double[] code = code(row);
      double[] residual = Vec.minus(row, LowRank.combine(code, atoms));
      double scale =
          Math.max(Math.sqrt(Vec.dot(residual, residual)), ROUNDING * Math.sqrt(Vec.dot(row, row)));
      if (scale == 0) {
        return 0;
      }
      double value = (Vec.dot(residual, residual) / scale + scale) / 2;
      for (int k = 0; k < code.length; k++) {
        value += form.lasso * Math.abs(code[k]);
        Kernels.ACTIVE.axpy(
            -code[k] / scale, residual, 0, rowGradient, k * (row.length + 1), row.length);
      }
      return value;
    }
  }
}

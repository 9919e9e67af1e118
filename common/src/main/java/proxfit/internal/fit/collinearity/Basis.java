package proxfit.internal.fit.collinearity;

import java.io.Serializable;
import java.util.SortedMap;
import java.util.TreeMap;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Rows;

/**
 * Other columns for the same model: each of a few is replaced by its residual on earlier ones. The
 * residuals are computed without rounding error, so nothing that the rows say is lost.
 */
public record Basis(SortedMap<Integer, Residual> residuals) implements Serializable {
  static final Basis SAME = new Basis(new TreeMap<>());

  /**
   * A column less a combination of earlier ones.
   *
   * @param combination the stored columns' coefficients, with 1 for its own, and then a constant
   * @param spread about its root mean square
   */
  public record Residual(double[] combination, double spread) implements Serializable {}

  /** The rows in the new columns. */
  public Rows of(Rows rows) {
    int[] columns = residuals.keySet().stream().mapToInt(Integer::intValue).toArray();
    double[][] combinations = Vec.rows(residuals.values(), Residual::combination);
    return residuals.isEmpty()
        ? rows
        : rows.then(
            partition ->
                block ->
                    Blocks.rewriteColumns(
                        block,
                        columns,
                        (row, which, stored) -> row.exactScore(combinations[which]).value()));
  }

  /** Centred and scaled coordinates for the new columns, given those for the stored ones. */
  public Coordinates of(Coordinates stored) {
    double[] inverseScales = stored.inverseScales().clone();
    Coordinates own =
        new Coordinates(
            stored.centers().clone(), stored.scales().clone(), inverseScales, stored.intercept());
    residuals.forEach(
        (j, residual) -> {
          own.centers()[j] = 0;
          own.scales()[j] = residual.spread;
          own.inverseScales()[j] = 1 / residual.spread;
        });
    return own;
  }

  /** The stored columns' coefficients and intercept that give the same scores as these. */
  public double[] expand(double[] coefficients) {
    double[] stored = coefficients.clone();
    residuals.keySet().forEach(j -> stored[j] = 0);
    residuals.forEach((j, residual) -> Vec.axpy(coefficients[j], residual.combination, stored));
    return stored;
  }

  /** The opposite of {@link #expand}, where each residual rests on columns to its left. */
  public double[] reduce(double[] stored) {
    double[] coefficients = stored.clone();
    new TreeMap<>(residuals)
        .descendingMap()
        .forEach(
            (j, residual) -> {
              double own = coefficients[j];
              Vec.axpy(-own, residual.combination, coefficients);
              coefficients[j] = own;
            });
    return coefficients;
  }
}

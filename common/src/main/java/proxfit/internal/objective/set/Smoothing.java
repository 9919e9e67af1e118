package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.List;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.block.SparseGram;
import proxfit.internal.math.kernel.Vec;

/**
 * The quadratic penalties whose strengths a fit estimates, on coefficients in the data's units.
 *
 * @param ridges for each column, that of a random effect; or none
 * @param bends the roughness of splines is the sum of weight (row · w)² / 2
 */
public record Smoothing(double[] ridges, List<Block> bends) implements Serializable {
  public static final Smoothing NONE = new Smoothing(new double[0], List.of());

  /** The rows of a penalty with this strength, among so many columns. */
  public static Block rows(List<Contrast> contrasts, double strength, int columns) {
    BlockBuilder rows = new BlockBuilder(columns, contrasts.size());
    contrasts.forEach(
        row ->
            rows.add(
                new RowView().sparse(row.columns(), 0, row.weights(), 0, row.columns().length),
                0,
                strength,
                0));
    return rows.build();
  }

  public boolean isNone() {
    return ridges.length == 0 && bends.isEmpty();
  }

  public boolean hasRoughness() {
    return !bends.isEmpty();
  }

  double ridge(int column) {
    return ridges.length == 0 ? 0 : ridges[column];
  }

  Smoothing restrict(int[] columns) {
    return new Smoothing(
        ridges.length == 0 ? ridges : Vec.gather(ridges, columns),
        bends.stream().map(rows -> Blocks.selectColumns(rows, columns)).toList());
  }

  /** Returns the roughness of these coefficients, and adds its gradient. */
  double addRoughness(double[] w, double[] gradient) {
    double sum = 0;
    for (Block rows : bends) {
      double[] sizes = new double[rows.rows()];
      rows.multiply(0, sizes.length, w, 1, sizes);
      double[] pulls = Vec.generate(sizes.length, i -> rows.weight(i) * sizes[i]);
      rows.addRows(0, sizes.length, pulls, 1, gradient);
      sum += Vec.dot(sizes, pulls) / 2;
    }
    return sum;
  }

  /** The roughness's curvature in some increasing columns, for coefficients times these scales. */
  public Products roughness(int[] columns, double[] scales) {
    double[] inverses = Vec.generate(columns.length, c -> 1 / scales[columns[c]]);
    SparseGram gram =
        SparseGram.of(bends, scales.length, columns, inverses, Long.MAX_VALUE).orElseThrow();
    return new Products(gram.lower(), gram.diagonal());
  }
}

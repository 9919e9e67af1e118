package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Padded;

/** Accumulates what a {@link SketchPlan} keeps of Σ weight a aᵀ over rows a. */
public final class Sketch {
  /** So many rows repay reading all products with the directions. */
  private static final int TILE_ROWS = 64;

  private final SketchPlan plan;
  private final double[] loadings;
  private final List<Gram> bands;
  private final Padded tile;
  private final Padded products;
  private final double[] projections;
  private final RowView view = new RowView();
  private int buffered;

  /** See {@link SketchPlan#loadings}. */
  public Sketch(SketchPlan plan, double[] loadings) {
    this.plan = plan;
    this.loadings = loadings;
    bands = Lists.generate(plan.bands(), b -> new Gram(plan.bandSize(b)));
    tile = Padded.zero(plan.rank() == 0 ? 0 : TILE_ROWS, plan.columns());
    products = Padded.zero(plan.rank(), plan.columns());
    projections = new double[TILE_ROWS * plan.rank()];
  }

  /** The weight is not negative. */
  public void add(double weight, RowView row) {
    if (plan.rank() == 0) {
      bands.get(0).add(weight, row);
      return;
    }
    int at = buffered * tile.stride();
    row.copyTo(tile.values(), at, plan.columns());
    for (int b = 0; b < bands.size(); b++) {
      bands.get(b).add(weight, view.dense(tile.values(), at + b * plan.band(), plan.bandSize(b)));
    }
    for (int first = 0; first < plan.columns(); first += plan.rank()) {
      project(weight, at, first);
    }
    if (++buffered == TILE_ROWS) {
      flush();
    }
  }

  private void project(double weight, int at, int first) {
    double[] values = tile.values();
    int to = buffered * plan.rank() - first;
    for (int j = first, end = Math.min(plan.columns(), first + plan.rank()); j < end; j++) {
      projections[to + j] += weight * loadings[j] * values[at + j];
    }
  }

  private void flush() {
    Kernels.ACTIVE.addProduct(
        new Kernels.Strided(projections, 0, 1, plan.rank()), tile, buffered, products, plan.rank());
    Arrays.fill(projections, 0);
    buffered = 0;
  }

  /** Each band's packed lower triangle, and then the product with each direction. Such sums add. */
  public double[] packed() {
    flush();
    List<double[]> triangles = Lists.map(bands, Gram::packed);
    double[] packed =
        new double
            [triangles.stream().mapToInt(own -> own.length).sum() + plan.rank() * plan.columns()];
    int at = 0;
    for (double[] triangle : triangles) {
      System.arraycopy(triangle, 0, packed, at, triangle.length);
      at += triangle.length;
    }
    products.addTo(plan.rank(), packed, at, plan.columns());
    return packed;
  }
}

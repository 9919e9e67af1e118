package proxfit.internal.rounds.pass;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.ColumnProducts;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.block.SparseGram;
import proxfit.internal.math.kernel.Vec;

/** Sums the outer products of a partition's rows, each times a number for each output. */
interface ProductSums {
  /** Sparse rows are multiplied in runs of so many entries, which bounds their copy. */
  int RUN_ENTRIES = 1 << 22;

  void add(Block block, double[] byRow);

  /** Null if there are too many entries. */
  @Nullable Products finish();

  /**
   * The numbers are weighted slopes, which multiply both sides, or else {@link Loss#curvature}s.
   */
  static ProductSums of(Origin origin, int outputs, boolean sparse, boolean slopes) {
    return sparse
        ? new Sparse(origin.columns(), slopes)
        : slopes || outputs == 1
            ? new Stacked(origin, outputs, slopes)
            : new Classes(origin, outputs);
  }

  /** Of each row's product, for one output. */
  private static double[] weights(Block block, double[] byRow, boolean slopes) {
    double[] weights = block.weights(0, block.rows());
    for (int i = 0; i < weights.length; i++) {
      weights[i] = byRow[i] * (slopes ? byRow[i] : weights[i]);
    }
    return weights;
  }

  /** The curvatures of several outputs, by the kernels of a pass. */
  final class Classes implements ProductSums {
    private final CurvatureRequest request;
    private final CurvatureSampler sampler;

    Classes(Origin origin, int outputs) {
      request = CurvatureRequest.exact(origin);
      sampler = new CurvatureSampler(request, outputs, 0);
    }

    @Override
    public void add(Block block, double[] byRow) {
      sampler.observe(block, 0, block.rows(), byRow);
      sampler.drawFrom(block);
    }

    @Override
    public Products finish() {
      sampler.finish();
      double[] none = new double[sampler.sums().totals.length * (request.origin().columns() + 1)];
      CurvatureConverter converter =
          new CurvatureConverter(
                  Coordinates.about(request.origin().center()), request, sampler.sums(), 1, none)
              .withDamping(0);
      return Products.of(converter.build(request.shape(), true).matrix().orElseThrow());
    }
  }

  /** One product for each row: of any gradient, or of one output's curvature. */
  final class Stacked implements ProductSums {
    private final StackedRow stacked;
    private final int outputs;
    private final boolean slopes;
    private final int size;
    private final Gram gram;
    private final ColumnProducts byColumns;

    Stacked(Origin origin, int outputs, boolean slopes) {
      this.outputs = outputs;
      this.slopes = slopes;
      stacked = new StackedRow(origin, outputs);
      size = outputs * (origin.columns() + 1);
      gram = new Gram(size);
      byColumns = new ColumnProducts(gram, origin);
    }

    @Override
    public void add(Block block, double[] byRow) {
      double[] weights = outputs == 1 ? weights(block, byRow, slopes) : byRow;
      if (outputs == 1 && byColumns.add(block, Vec.indices(block.rows()), weights)) {
        return;
      }
      RowView row = new RowView();
      for (int i = 0; i < block.rows(); i++) {
        if (outputs > 1) {
          gram.add(1, stacked.load(block.row(i, row)).times(byRow, i * outputs));
        } else if (weights[i] > 0) {
          gram.add(weights[i], stacked.load(block.row(i, row)).alone());
        }
      }
    }

    @Override
    public Products finish() {
      return Products.of(Gram.unpack(gram.packed(), size));
    }
  }

  /** Of one output, about zero. */
  final class Sparse implements ProductSums {
    private final int columns;
    private final boolean slopes;
    private final List<Block> run = new ArrayList<>();
    private @Nullable Products sum;
    private boolean empty = true;

    Sparse(int columns, boolean slopes) {
      this.columns = columns;
      this.slopes = slopes;
      sum = Products.zero(columns + 1);
    }

    @Override
    public void add(Block block, double[] byRow) {
      double[] weights = weights(block, byRow, slopes);
      run.add(block.with(new Block.Targets(weights, weights, null, null)));
      if (run.stream().mapToLong(Block::entries).sum() >= RUN_ENTRIES) {
        finish();
      }
    }

    @Override
    public @Nullable Products finish() {
      Products before = sum;
      if (before != null && !run.isEmpty()) {
        double[] ones = Vec.filled(columns, 1);
        sum =
            SparseGram.of(run, columns, Vec.indices(columns), ones, ExpansionTask.MOST_ENTRIES)
                .map(Products::of)
                .map(own -> empty ? own : before.plus(1, own))
                .filter(all -> all.entries() <= ExpansionTask.MOST_ENTRIES)
                .orElse(null);
        empty = false;
      }
      run.clear();
      return sum;
    }
  }
}

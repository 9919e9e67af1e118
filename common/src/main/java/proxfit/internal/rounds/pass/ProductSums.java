package proxfit.internal.rounds.pass;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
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
        : slopes && outputs > 1 ? new Stacked(origin, outputs) : new Full(origin, outputs, slopes);
  }

  /** By the kernels of a pass. */
  final class Full implements ProductSums {
    private final CurvatureRequest request;
    private final CurvatureSampler sampler;
    private final boolean slopes;

    Full(Origin origin, int outputs, boolean slopes) {
      this.slopes = slopes;
      request = CurvatureRequest.exact(origin);
      sampler = new CurvatureSampler(request, outputs, 0);
    }

    @Override
    public void add(Block block, double[] byRow) {
      double[] amounts =
          slopes ? Vec.generate(byRow.length, i -> byRow[i] * byRow[i] / block.weight(i)) : byRow;
      sampler.observe(block, 0, block.rows(), amounts);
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

  /** The gradients of several outputs. */
  final class Stacked implements ProductSums {
    private final StackedRow stacked;
    private final int outputs;
    private final int size;
    private final Gram gram;

    Stacked(Origin origin, int outputs) {
      this.outputs = outputs;
      stacked = new StackedRow(origin, outputs);
      size = outputs * (origin.columns() + 1);
      gram = new Gram(size);
    }

    @Override
    public void add(Block block, double[] byRow) {
      RowView row = new RowView();
      for (int i = 0; i < block.rows(); i++) {
        gram.add(1, stacked.load(block.row(i, row)).times(byRow, i * outputs));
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
      double[] weights =
          Vec.generate(block.rows(), i -> byRow[i] * (slopes ? byRow[i] : block.weight(i)));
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

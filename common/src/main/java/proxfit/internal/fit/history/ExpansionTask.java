package proxfit.internal.fit.history;

import java.io.Reader;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.block.SparseGram;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.LossTile;
import proxfit.internal.objective.predictor.Linear;
import proxfit.internal.rounds.pass.CurvatureConverter;
import proxfit.internal.rounds.pass.CurvatureRequest;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.PassTask;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * One pass for the exact {@link Expansion} of some rows, and for a hash by which they are known
 * again.
 *
 * @param pass with a full matrix, or with none if a sparse one is formed beside it
 * @param births see {@link History}
 */
public record ExpansionTask(PassTask pass, int[] births)
    implements Task.Streaming<ExpansionTask.Sums> {
  /** 400 MB on the driver. */
  static final int MOST_ENTRIES = 1 << 25;

  /**
   * Beyond this side, a full matrix costs more to clear and send than sparse rows cost to multiply.
   */
  private static final int LARGEST_CHEAP_MATRIX = 500;

  /** Sparse rows are multiplied in runs of so many entries, which bounds their copy. */
  private static final int RUN_ENTRIES = 1 << 22;

  /**
   * Modelled nanoseconds for a column, however empty: in each partition, and in the stored file.
   */
  private static final double COLUMN_COST = 200;

  /** The hash ignores the rows' order. */
  public record Found(Expansion expansion, long hash) {}

  /** The sparse matrix is null once it has too many entries. */
  record Sums(PassSums pass, @Nullable Products sparse, long hash) implements Serializable {}

  private static boolean isSparse(Rows rows, int size, int outputs) {
    return outputs == 1 && size > (rows.sparse() ? LARGEST_CHEAP_MATRIX : Problem.LARGEST_MATRIX);
  }

  /** In modelled nanoseconds. */
  static double cost(Rows rows, int size, int outputs) {
    double entries = outputs * (rows.entries() + 1);
    return (double) size * COLUMN_COST * (rows.partitions().count() + 1)
        + rows.count()
            * entries
            * entries
            / 2
            * (isSparse(rows, size, outputs)
                ? Costs.SPARSE_PRODUCT
                : rows.sparse() ? Costs.SCATTERED_ENTRY : Costs.MATRIX_ENTRY);
  }

  /** Empty if the matrix is too large. */
  public static Optional<Found> run(Rows rows, Loss loss, double[] point, int[] births) {
    int columns = births.length;
    int outputs = point.length / (columns + 1);
    boolean sparse = isSparse(rows, point.length, outputs);
    if (!sparse && point.length > Problem.LARGEST_MATRIX) {
      return Optional.empty();
    }
    Coordinates stored =
        new Coordinates(new double[columns], Vec.filled(columns, 1), Vec.filled(columns, 1), true);
    CurvatureRequest full = CurvatureRequest.exact(Origin.of(stored.centers(), rows.sparse()));
    Sums sums =
        rows.round(
            new ExpansionTask(
                new PassTask(loss, new Linear(outputs), point, true, 1, sparse ? null : full),
                births));
    rows.monitor().countRows(rows.count());
    return sums.pass
        .curvature()
        .flatMap(
            own ->
                new CurvatureConverter(stored, full, own, 1, new double[point.length])
                    .withDamping(0)
                    .build(full.shape(), true)
                    .matrix())
        .map(Products::of)
        .or(() -> Optional.ofNullable(sums.sparse))
        .map(
            matrix ->
                new Found(
                    new Expansion(point, sums.pass.loss(), sums.pass.gradient(), matrix),
                    sums.hash));
  }

  @Override
  public Reader<Sums> open(int partition) {
    return new Reader<>() {
      private final Reader<PassSums> sums = pass.open(partition);
      private final List<Block> run = new ArrayList<>();
      private @Nullable Products sparse =
          pass.curvature() == null ? Products.zero(births.length + 1) : null;
      private long hash;

      @Override
      public void accept(Block block) {
        sums.accept(block);
        hash += hash(block);
        if (sparse != null) {
          run.add(weightedByCurvature(block));
        }
        if (run.stream().mapToLong(Block::entries).sum() >= RUN_ENTRIES) {
          multiply();
        }
      }

      private void multiply() {
        int columns = births.length;
        if (!run.isEmpty()) {
          sparse =
              sum(
                  sparse,
                  SparseGram.of(
                          run,
                          columns,
                          IntStream.range(0, columns).toArray(),
                          Vec.filled(columns, 1),
                          MOST_ENTRIES)
                      .map(Products::of)
                      .orElse(null));
        }
        run.clear();
      }

      @Override
      public Sums finish() {
        multiply();
        return new Sums(sums.finish(), sparse, hash);
      }
    };
  }

  private Block weightedByCurvature(Block block) {
    LossTile tile = new LossTile(block.rows(), 1, true, 0);
    pass.predictor().at(pass.coefficients()).scores(block, 0, block.rows(), tile.scores);
    pass.loss().evaluate(block.targets().labels(), 0, block.rows(), tile);
    double[] weights = Vec.generate(block.rows(), i -> block.weight(i) * tile.curvatures[i]);
    return block.with(new Block.Targets(weights, weights, null, null));
  }

  private long hash(Block block) {
    long[] features = block.hashes(births);
    long sum = 0;
    for (int i = 0; i < features.length; i++) {
      sum +=
          Seeds.mix(
              features[i],
              Kernels.hash(block.label(i), 0)
                  + Seeds.mix(Kernels.hash(block.weight(i), 0), Kernels.hash(block.offset(i), 0)));
    }
    return sum;
  }

  private static @Nullable Products sum(@Nullable Products one, @Nullable Products other) {
    Products both =
        one == null || other == null
            ? null
            : one.entries() == 0 && Vec.maxAbs(one.diagonal()) == 0 ? other : one.plus(1, other);
    return both == null || both.entries() > MOST_ENTRIES ? null : both;
  }

  @Override
  public Sums merge(Sums first, Sums second) {
    return new Sums(
        pass.merge(first.pass, second.pass),
        sum(first.sparse, second.sparse),
        first.hash + second.hash);
  }

  @Override
  public String purpose() {
    return "curvature of all rows, for updates";
  }

  @Override
  public long answerBytes() {
    return pass.curvature() == null ? UNKNOWN_BYTES : pass.answerBytes();
  }
}

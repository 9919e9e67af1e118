package proxfit.internal.rounds.pass;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.Products;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.LossTile;
import proxfit.internal.objective.predictor.Linear;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.task.BlockHash;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * One pass for the exact {@link Expansion} of some rows.
 *
 * @param coefficients for the stored rows
 * @param sparse whether the matrices are formed as sparse ones
 * @param hash by which the rows are to be known again; or none
 */
public record ExpansionTask(
    Loss loss,
    double[] coefficients,
    Origin origin,
    boolean sparse,
    Expansion.Spread spread,
    @Nullable BlockHash hash)
    implements Task.Streaming<ExpansionTask.Found> {
  /** 400 MB on the driver. */
  static final int MOST_ENTRIES = 1 << 25;

  /**
   * Beyond this side, a full matrix costs more to clear and send than sparse rows cost to multiply.
   */
  private static final int LARGEST_CHEAP_MATRIX = 500;

  /**
   * Modelled nanoseconds for a column, however empty: in each partition, and in the stored file.
   */
  private static final double COLUMN_COST = 200;

  /** The expansion is null if its matrix is too large. */
  public record Found(@Nullable Expansion expansion, long hash, long rows)
      implements Serializable {}

  private static boolean isSparse(Problem problem) {
    return problem.outputs() == 1
        && (!problem.hasRoomForMatrix()
            || (problem.rows().sparse() && problem.size() > LARGEST_CHEAP_MATRIX));
  }

  static Origin origin(Problem problem) {
    return problem.earlier() == null && !isSparse(problem)
        ? problem.origin()
        : new Origin(new double[problem.coordinates().columns()], problem.rows().sparse());
  }

  /** In modelled nanoseconds. */
  public static double cost(Problem problem) {
    Rows rows = problem.rows();
    double entries = problem.outputs() * (rows.entries() + 1);
    double price =
        isSparse(problem)
            ? Costs.SPARSE_PRODUCT
            : rows.sparse() ? Costs.SCATTERED_ENTRY : Costs.MATRIX_ENTRY;
    return (double) problem.size() * COLUMN_COST * (rows.partitions().count() + 1)
        + rows.count() * entries * entries / 2 * price;
  }

  /** Without any earlier rows. */
  public static Found run(
      Problem problem, double[] point, Expansion.Spread spread, @Nullable BlockHash hash) {
    if (!isSparse(problem) && !problem.hasRoomForMatrix()) {
      return new Found(null, 0, 0);
    }
    boolean same =
        spread == Expansion.Spread.EXPECTED
            && (problem.outputs() > 1 || isCanonical(problem.loss()));
    Found found =
        problem.rows().round(of(problem, point, same ? Expansion.Spread.NONE : spread, hash));
    problem.monitor().countRows(found.rows);
    return found;
  }

  public static ExpansionTask of(
      Problem problem, double[] point, Expansion.Spread spread, @Nullable BlockHash hash) {
    double[] inData = problem.coordinates().toData(point);
    return new ExpansionTask(
        problem.loss(), inData, origin(problem), isSparse(problem), spread, hash);
  }

  /** Whether its curvature is the same for any label, and its dispersion needs no expected one. */
  private static boolean isCanonical(Loss loss) {
    double[][] curvatures = new double[2][1];
    IntStream.range(0, 2)
        .forEach(label -> loss.curvature(label, new double[] {0.5}, 0, curvatures[label]));
    return loss.isQuadratic()
        || (loss.likelihood() == Loss.Likelihood.KNOWN_DISPERSION
            && Arrays.equals(curvatures[0], curvatures[1]));
  }

  @Override
  public Reader<Found> open(int partition) {
    return new Sums();
  }

  /** The work of one partition. */
  private final class Sums implements Reader<Found> {
    private final int outputs = coefficients.length / (origin.columns() + 1);
    private final Predictor.Evaluator evaluator = new Linear(outputs).at(coefficients);
    private final ProductSums curvature = ProductSums.of(origin, outputs, sparse, false);
    private final @Nullable ProductSums second =
        spread == Expansion.Spread.NONE
            ? null
            : ProductSums.of(origin, outputs, sparse, spread == Expansion.Spread.SCATTER);
    private final double[] totals = new double[3];
    private double weight;
    private double value;
    private long hashes;
    private long rows;

    @Override
    public void accept(Block block) {
      hashes += hash == null ? 0 : hash.of(block);
      rows += block.rows();
      double[] curvatures = new double[block.rows() * outputs];
      double[] spreads = new double[second == null ? 0 : curvatures.length];
      LossTile tile = new LossTile(Math.min(block.rows(), block.tileRows()), outputs, true, 0);
      for (int from = 0; from < block.rows(); from += tile.values.length) {
        int to = Math.min(block.rows(), from + tile.values.length);
        evaluator.scores(block, from, to, tile.scores);
        loss.evaluate(block.targets().labels(), from, to - from, tile);
        System.arraycopy(tile.curvatures, 0, curvatures, from * outputs, (to - from) * outputs);
        for (int i = from; i < to; i++) {
          add(block, i, tile, i - from, spreads);
        }
        evaluator.addGradient(block, from, to, tile.slopes);
      }
      curvature.add(block, curvatures);
      if (second != null) {
        second.add(block, spreads);
      }
    }

    /** Adds a row to the totals, and weights its slopes. */
    private void add(Block block, int row, LossTile tile, int place, double[] spreads) {
      double own = block.weight(row);
      weight += own;
      value += own * tile.values[place];
      for (int k = 0, at = place * outputs; k < outputs; k++, at++) {
        double slope = tile.slopes[at];
        if (spread == Expansion.Spread.EXPECTED) {
          spreads[row] = expectedCurvature(loss, tile.scores[at]);
          totals[0] += slope == 0 ? 0 : own * slope * slope / spreads[row];
        } else if (spread == Expansion.Spread.SCATTER) {
          spreads[row * outputs + k] = own * slope / Math.sqrt(block.frequency(row));
        }
        totals[1] += own * tile.curvatures[at];
        totals[2] += own * slope * slope;
        tile.slopes[at] *= own;
      }
    }

    @Override
    public Found finish() {
      Products matrix = curvature.finish();
      Products other = second == null ? Products.zero(0) : second.finish();
      Coordinates about = Coordinates.about(origin.center());
      return new Found(
          matrix == null || other == null
              ? null
              : new Expansion(
                  about.toPoint(coefficients),
                  weight,
                  value,
                  about.convertSum(evaluator.takeGradient(), origin.center(), 1),
                  matrix,
                  other,
                  totals),
          hashes,
          rows);
    }
  }

  public static double expectedCurvature(Loss loss, double score) {
    double[] curvature = new double[1];
    loss.curvature(loss.mean(score), new double[] {score}, 0, curvature);
    return curvature[0];
  }

  @Override
  public Found merge(Found first, Found second) {
    Expansion both =
        first.expansion == null || second.expansion == null
            ? null
            : first.expansion.plus(1, second.expansion);
    return new Found(
        both == null || both.curvature().entries() > MOST_ENTRIES ? null : both,
        first.hash + second.hash,
        first.rows + second.rows);
  }

  @Override
  public String purpose() {
    return "curvature of all rows";
  }

  @Override
  public long answerBytes() {
    return sparse
        ? UNKNOWN_BYTES
        : (spread == Expansion.Spread.NONE ? 6L : 12L) * coefficients.length * coefficients.length;
  }
}

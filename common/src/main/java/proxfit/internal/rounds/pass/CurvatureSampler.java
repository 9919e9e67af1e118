package proxfit.internal.rounds.pass;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.ColumnProducts;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.LevelPair;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.EdgeSums;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.task.Route;

/**
 * Builds a partition's share of the curvature model from a minibatch.
 *
 * <p>Rows are drawn with a probability in proportion to curvature × squared norm, and weighted by
 * its inverse. A uniform draw would miss rare columns, and waste rows whose curvature is nil.
 */
public final class CurvatureSampler {
  private final CurvatureRequest request;
  private final int outputs;
  private final CurvatureSums sums;
  private final SplittableRandom random;
  private final List<Gram> blocks;
  private final List<ColumnProducts> byColumns;
  private final @Nullable Gram between;
  private final RowView view = new RowView();
  private final StackedRow stacked;
  private final @Nullable LeverageDraw byLeverage;
  private final ClassMoments moments;
  private final @Nullable SharedProducts shared;
  private long rowsSeen;

  // For the rows seen in the current block.
  private int seen;
  private int[] rowNumbers = {};
  private double[] norms = {};
  private double[] curvatures = {};
  private double[] diagonals = {};

  public CurvatureSampler(CurvatureRequest request, int outputs, int partition) {
    this.request = request;
    this.outputs = outputs;
    int columns = request.origin().columns();
    moments = new ClassMoments(request.origin(), outputs, true);
    sums = moments.sums();
    shared =
        request.shared() == null ? null : new SharedProducts(request, request.shared(), outputs);
    random = new SplittableRandom(Seeds.mix(request.seed(), partition));
    byLeverage = request.shape() == Route.SPARSE_MATRIX ? new LeverageDraw(request, random) : null;
    boolean hasBlocks = request.shape() == Route.FULL_MATRIX || request.shape() == Route.BLOCKS;
    blocks = Stream.generate(() -> new Gram(columns + 1)).limit(hasBlocks ? outputs : 0).toList();
    byColumns = blocks.stream().map(gram -> new ColumnProducts(gram, request.origin())).toList();
    boolean couples = request.shape() == Route.FULL_MATRIX && outputs > 1;
    between = couples ? new Gram(outputs * (columns + 1)) : null;
    stacked = new StackedRow(request.origin(), !hasBlocks ? 0 : between == null ? 1 : outputs);
  }

  public CurvatureSums sums() {
    return sums;
  }

  /** Notes some rows, and each one's {@link Loss#curvature}. */
  public void observe(Block block, int from, int to, double[] rowCurvatures) {
    int rows = to - from;
    int room =
        Math.max(
            rows,
            Math.min(block.rows(), outputs == 1 ? block.rows() : Block.TILE_SCORES / outputs));
    if (seen + rows > room) {
      drawFrom(block);
    }
    if (room > norms.length) {
      rowNumbers = Arrays.copyOf(rowNumbers, room);
      norms = Arrays.copyOf(norms, rowNumbers.length);
      curvatures = Arrays.copyOf(curvatures, outputs > 1 ? norms.length * outputs : 0);
      diagonals = Arrays.copyOf(diagonals, norms.length * outputs);
    }
    for (int i = 0; i < rows; i++) {
      rowNumbers[seen + i] = from + i;
      if (outputs == 1) {
        diagonals[seen + i] = block.weight(from + i) * rowCurvatures[i];
      } else {
        noteClasses(seen + i, block.weight(from + i), rowCurvatures, i * outputs);
      }
    }
    moments.add(block, from, to, diagonals, seen * outputs);
    double[] own = new double[rows];
    boolean sampled =
        byLeverage != null || (request.rate() < 1 && request.shape() != Route.DIAGONAL);
    if (sampled) {
      block.squaredDistances(from, to, request.origin(), request.precision(), own);
    }
    for (int i = 0; i < rows; i++) {
      norms[seen + i] =
          !sampled ? 1 : byLeverage == null ? 1 + own[i] : request.meanImportance() + own[i];
    }
    rowsSeen += rows;
    seen += rows;
  }

  private void noteClasses(int slot, double weight, double[] rowCurvatures, int at) {
    double[] own = Arrays.copyOfRange(rowCurvatures, at, at + outputs);
    double total = Vec.sum(own);
    for (int k = 0; k < outputs; k++) {
      double curvature = weight * own[k];
      curvatures[slot * outputs + k] = curvature;
      diagonals[slot * outputs + k] =
          curvature == 0 ? 0 : curvature * others(own, k, total) / total;
    }
  }

  /** The sum of all but one, without the cancellation of subtracting a dominant one. */
  private static double others(double[] values, int skipped, double total) {
    if (values[skipped] < total / 2) {
      return total - values[skipped];
    }
    double sum = 0;
    for (int k = 0; k < values.length; k++) {
      sum += k == skipped ? 0 : values[k];
    }
    return sum;
  }

  /** Draws from the rows observed since the last call. */
  public void drawFrom(Block block) {
    if (request.shape() == Route.LAPLACIAN) {
      addEdges(block);
    } else if (byLeverage != null) {
      sums.pair = sums.pair == null ? LevelPair.of(block).orElse(null) : sums.pair;
      double mean = sums.totals[0] / rowsSeen;
      double[] leverages = Vec.generate(seen, s -> norms[s] * diagonals[s] / mean);
      byLeverage.drawFrom(block, seen, rowNumbers, diagonals, leverages);
    } else if (request.shape() == Route.FULL_MATRIX || shared != null) {
      draw(block, 0, outputs);
    } else {
      for (int k = 0; k < blocks.size(); k++) {
        draw(block, k, k + 1);
      }
    }
    seen = 0;
  }

  private void addEdges(Block block) {
    LevelPair pair = LevelPair.of(block).orElse(null);
    if (pair != null) {
      sums.pair = pair;
      sums.edges = sums.edges == null ? new EdgeSums(request.mostEntries()) : sums.edges;
      pair.addEdges(block, seen, rowNumbers, diagonals, sums.edges);
    }
  }

  private void draw(Block block, int fromOutput, int toOutput) {
    double[] importance = new double[seen];
    for (int k = fromOutput; k < toOutput; k++) {
      for (int s = 0; s < seen; s++) {
        importance[s] += diagonals[s * outputs + k] * norms[s];
      }
    }
    double total = Vec.sum(importance);
    sums.importance += total * (toOutput - fromOutput) / outputs;
    // On sorted rows, some blocks hold most of the curvature and deserve more draws.
    boolean known = request.meanImportance() > 0;
    double boost = known ? Vec.clip(total / (seen * request.meanImportance()), 0.5, 8) : 1;
    double factor =
        request.rate() >= 1
            ? Double.POSITIVE_INFINITY
            : factorFor(importance, request.rate() * boost * seen);
    int[] slots = new int[seen];
    double[] weights = new double[seen];
    int drawn = 0;
    for (int s = 0; s < seen; s++) {
      double probability = factor * importance[s];
      if (importance[s] > 0 && (probability >= 1 || random.nextDouble() < probability)) {
        slots[drawn] = s;
        weights[drawn++] = probability >= 1 ? 1 : 1 / probability;
      }
    }
    if (shared != null) {
      double[] curved =
          Vec.generate(
              drawn * outputs,
              at ->
                  weights[at / outputs] * diagonals[slots[at / outputs] * outputs + at % outputs]);
      shared.add(block, Vec.indices(drawn, d -> rowNumbers[slots[d]]), curved);
    } else if (between != null
        || !addByColumns(block, Arrays.copyOf(slots, drawn), weights, fromOutput)) {
      for (int d = 0; d < drawn; d++) {
        add(block, slots[d], fromOutput, toOutput, weights[d]);
      }
    }
  }

  private boolean addByColumns(Block block, int[] slots, double[] weights, int output) {
    int[] rows = new int[slots.length];
    double[] curved = new double[slots.length];
    for (int d = 0; d < slots.length; d++) {
      rows[d] = rowNumbers[slots[d]];
      curved[d] = weights[d] * diagonals[slots[d] * outputs + output];
    }
    return byColumns.get(output).add(block, rows, curved);
  }

  /** The factor at which the probabilities, capped at 1, add up to about the wanted number. */
  private static double factorFor(double[] importance, double wanted) {
    double factor = 0;
    for (int refinement = 0; refinement < 6; refinement++) {
      int certain = 0;
      double rest = 0;
      for (double value : importance) {
        certain += factor * value >= 1 ? 1 : 0;
        rest += factor * value >= 1 ? 0 : value;
      }
      if (rest == 0 || certain + factor * rest > 0.9 * wanted) {
        break;
      }
      factor = (wanted - certain) / rest;
    }
    return factor;
  }

  private void add(Block block, int slot, int fromOutput, int toOutput, double weight) {
    stacked.load(block.row(rowNumbers[slot], view));
    for (int k = fromOutput; k < toOutput; k++) {
      blocks.get(k).add(weight * diagonals[slot * outputs + k], stacked.alone());
    }
    if (between != null) {
      double total = 0;
      for (int k = outputs - 1; k >= 0; k--) {
        total += curvatures[slot * outputs + k];
      }
      between.add(weight / total, stacked.times(curvatures, slot * outputs));
    }
  }

  public void finish() {
    if (byLeverage != null) {
      sums.sample.addAll(byLeverage.finish());
    }
    if (shared != null) {
      shared.finish(sums);
    }
    moments.finish().shareEqualMoments();
    for (int k = 0; k < blocks.size(); k++) {
      sums.blocks[k] = blocks.get(k).packed();
    }
    if (between != null) {
      sums.between = between.packed();
    }
  }
}

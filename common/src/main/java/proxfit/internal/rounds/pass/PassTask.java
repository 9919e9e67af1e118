package proxfit.internal.rounds.pass;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.LossTile;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.task.Task;

/**
 * The fused pass: scores, losses, gradient and curvature, a tile of rows at a time, so that each
 * row comes from memory once.
 *
 * @param coefficients for each output, one for each stored column and then the intercept
 * @param thinning only every thinning-th tile is visited
 */
public record PassTask(
    Loss loss,
    Predictor predictor,
    double[] coefficients,
    boolean withGradient,
    int thinning,
    @Nullable CurvatureRequest curvature)
    implements Task.Streaming<PassSums> {
  /** What the answer depends on, beside the rows. A value of the loss tells envelopes apart. */
  public double[] question() {
    double probe =
        loss.evaluate(1, Vec.filled(predictor.scores(), 0.5), new double[predictor.scores()]);
    DoubleStream options = DoubleStream.of(withGradient ? 1 : 0, thinning, probe);
    DoubleStream sampling =
        curvature == null
            ? DoubleStream.empty()
            : DoubleStream.of(
                (double) curvature.answerEntries(predictor.outputs()),
                curvature.rate(),
                curvature.slack(),
                curvature.meanImportance(),
                (int) curvature.seed());
    return DoubleStream.concat(Arrays.stream(coefficients), DoubleStream.concat(options, sampling))
        .toArray();
  }

  @Override
  public Reader<PassSums> open(int partition) {
    return new Tiles(this, partition);
  }

  /** The scratch space and the work of one partition. */
  private static final class Tiles implements Reader<PassSums> {
    private final PassTask task;
    private final Predictor.Evaluator evaluator;
    private final PassSums sums;
    private final @Nullable CurvatureSampler sampler;
    private final @Nullable ScoreCurvature gaussNewton;
    private LossTile tile;
    private long tiles;
    private double[] ones = {};

    Tiles(PassTask task, int partition) {
      this.task = task;
      Predictor predictor = task.predictor;
      evaluator = predictor.at(task.coefficients);
      sampler =
          task.curvature == null || !predictor.isLinear()
              ? null
              : new CurvatureSampler(task.curvature, predictor.scores(), partition);
      gaussNewton =
          task.curvature == null || predictor.isLinear()
              ? null
              : new ScoreCurvature(task.curvature, predictor, task.coefficients, partition);
      sums =
          new PassSums(
              new double[0],
              sampler != null ? sampler.sums() : gaussNewton != null ? gaussNewton.sums() : null);
      tile = tileOf(0);
    }

    private LossTile tileOf(int rows) {
      CurvatureRequest request = task.curvature;
      return new LossTile(
          rows, task.predictor.scores(), request != null, request == null ? 0 : request.slack());
    }

    @Override
    public void accept(Block block) {
      int tileRows = block.tileRows(tile.outputs);
      int longest = Math.min(tileRows, block.rows());
      tile = tile.values.length < longest ? tileOf(longest) : tile;
      for (int from = 0; from < block.rows(); from += tileRows) {
        if (tiles++ % task.thinning == 0) {
          visit(block, from, Math.min(block.rows(), from + tileRows));
        }
      }
      if (sampler != null) {
        sampler.drawFrom(block);
      }
    }

    @Override
    public PassSums finish() {
      if (sampler != null) {
        sampler.finish();
      }
      if (gaussNewton != null) {
        gaussNewton.finish();
      }
      sums.gradient = task.withGradient ? evaluator.takeGradient() : sums.gradient;
      if (task.predictor.addsLastCoordinate()) {
        sums.loss += sums.weight * task.coefficients[task.coefficients.length - 1];
        if (task.withGradient) {
          sums.gradient[sums.gradient.length - 1] += sums.weight;
        }
      }
      return sums;
    }

    private void visit(Block block, int from, int to) {
      evaluator.scores(block, from, to, tile.scores);
      task.loss.evaluate(block.targets().labels(), from, to - from, tile);
      boolean hasSlack = task.curvature != null && task.curvature.slack() > 0;
      if (hasSlack && !task.loss.hasFlatParts() && sampler != null) {
        for (int i = 0; i < to - from; i++) {
          tile.curvatures[i] = Math.max(tile.curvatures[i], tile.slack * Math.abs(tile.slopes[i]));
        }
      }
      boolean weighted = block.targets().weights() != null;
      ones = weighted || ones.length == to - from ? ones : block.weights(from, to);
      weigh(weighted ? block.weights(from, to) : ones, weighted);
      if (sampler != null) {
        sampler.observe(block, from, to, tile.curvatures);
      }
      for (int i = from; i < to && gaussNewton != null; i++) {
        int at = (i - from) * tile.outputs;
        gaussNewton.observe(block, i, tile.slopes[at], block.weight(i) * tile.curvatures[at]);
      }
      if (task.withGradient) {
        evaluator.addGradient(block, from, to, tile.slopes);
      }
    }

    /** Adds the tile to the totals, and weights its slopes. */
    private void weigh(double[] weights, boolean weighted) {
      int rows = weights.length;
      double gap = Kernels.ACTIVE.dot(weights, 0, tile.gaps, 0, rows);
      sums.rows += rows;
      sums.weight += weighted ? Vec.sum(weights) : rows;
      sums.loss += Kernels.ACTIVE.dot(weights, 0, tile.values, 0, rows);
      sums.dualityGap += gap;
      for (int i = 0; i < rows && gap != 0; i++) {
        sums.curvedRows += tile.gaps[i] > 0 ? 1 : 0;
      }
      for (int k = 0; k < tile.outputs && weighted; k++) {
        for (int i = 0; i < rows; i++) {
          tile.slopes[i * tile.outputs + k] *= weights[i];
        }
      }
    }
  }

  @Override
  public PassSums merge(PassSums first, PassSums second) {
    return first.merge(second);
  }

  @Override
  public String purpose() {
    return curvature != null
        ? "loss, gradient and curvature"
        : withGradient ? "loss and gradient" : "loss";
  }

  @Override
  public long answerBytes() {
    return 8
        * ((withGradient ? coefficients.length : 0)
            + (curvature == null ? 0 : curvature.answerEntries(predictor.outputs())));
  }
}

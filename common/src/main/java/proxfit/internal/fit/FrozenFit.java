package proxfit.internal.fit;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.DenseBlock;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Architecture;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.objective.predictor.Normalising;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.RowFilter;

/**
 * Fits the last layer of a pretrained network. Each image goes through the other layers once, and
 * what they make of it is a row of a linear model.
 */
final class FrozenFit {
  private FrozenFit() {}

  static Fit of(Partitions images, Design design, FitPlan plan, Journal.Source journal) {
    ProblemKind kind = plan.objective().kind();
    Architecture layers = architecture(kind, design.width(), 1);
    int channels = layers.channels();
    // A last layer that copies its inputs lets the network tell them.
    Architecture copying = architecture(kind, design.width(), channels);
    double[] trunk = plan.pretrained().orElseThrow().point(copying);
    IntStream.range(0, channels).forEach(c -> trunk[copying.linearAt() + c * channels + c] = 1);
    // The pixels are read only once more, so they need no cache.
    images.release();
    Fit last =
        Fitter.fit(
            images.rewritten(new Outputs(copying, trunk)),
            Design.numbered("channel", 1, channels),
            plan.lastLayer(),
            journal);
    Architecture whole = architecture(kind, design.width(), last.outputs());
    double[] point = Arrays.copyOf(trunk, whole.terms().size() + 1);
    for (int k = 0; k < last.outputs(); k++) {
      System.arraycopy(last.coefficients(k), 0, point, whole.linearAt() + k * channels, channels);
      point[whole.parameters() - last.outputs() + k] = last.intercept(k);
    }
    System.arraycopy(
        trunk, copying.parameters(), point, whole.parameters(), 2 * whole.signals() + 1);
    FitSettings used = FitPlan.withNetwork(last.settings(), plan.settings());
    return new Fit(
        whole.terms(),
        new double[][] {point},
        last.objective(),
        last.stop(),
        last.optimalityGap(),
        last.rows(),
        last.rounds(),
        last.jobs(),
        last.passes(),
        last.kernels(),
        last.route(),
        plan.completed(own -> own.with(Setting.LOSS, last.plan().objective().lossName())),
        used,
        last.notes(),
        List.of(),
        last.trace(),
        Vec.filled(point.length - 1, 1),
        new Binding(kind.spec().text(), design.width(), last.outputs()),
        last.stationarity(),
        last.valueAtRisk(),
        design.table(),
        Optional.empty(),
        Statistics.NONE,
        List.of());
  }

  private static Architecture architecture(ProblemKind kind, int inputs, int scores) {
    return ((ConvolutionalNetwork) kind.binder().bind(inputs, scores)).architecture();
  }

  /** Replaces each row's pixels by the network's scores. */
  private record Outputs(Architecture layers, double[] point) implements RowFilter {
    @Override
    public UnaryOperator<Block> open(int partition) {
      Predictor.Evaluator network =
          new ConvolutionalNetwork(layers, false, new double[0]).at(point);
      return block -> {
        Block plain = block.with(new Block.Targets(block.targets().labels(), null, null, null));
        double[] values = new double[block.rows() * layers.scores()];
        for (int from = 0; from < block.rows(); from += Normalising.TILE_ROWS) {
          int rows = Math.min(Normalising.TILE_ROWS, block.rows() - from);
          double[] scores = new double[rows * layers.scores()];
          network.scores(plain, from, from + rows, scores);
          System.arraycopy(scores, 0, values, from * layers.scores(), scores.length);
        }
        return new DenseBlock(layers.scores(), values, block.targets());
      };
    }
  }
}

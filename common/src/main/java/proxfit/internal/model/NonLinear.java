package proxfit.internal.model;

import java.io.Serializable;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.objective.predictor.Normalising;
import proxfit.internal.objective.predictor.Predictor;

/** Scores rows through a predictor that is not linear. Threads may share it. */
final class NonLinear implements Serializable {
  private record Scratch(Predictor.Evaluator evaluator, BlockBuilder builder) {}

  private final Binding binding;
  private final Predictor predictor;
  private final double[] point;

  /** Setting an evaluator up costs as much as the model has coefficients, so idle ones are kept. */
  private final transient java.util.Queue<Scratch> idle =
      new java.util.concurrent.ConcurrentLinkedQueue<>();

  NonLinear(Binding binding, double[][] coefficients, double[] intercepts) {
    this.binding = binding;
    predictor = binding.predictor();
    int terms = predictor.terms(new NumberedNames("", 0, binding.inputs())).size();
    if (coefficients.length != predictor.outputs() || coefficients[0].length != terms) {
      throw new UnusableDataException(
          "its coefficients do not fit the problem " + binding.problem());
    }
    IntToDoubleFunction parameter =
        i ->
            i % (terms + 1) == terms
                ? intercepts[i / (terms + 1)]
                : coefficients[i / (terms + 1)][i % (terms + 1)];
    point = Vec.generate(coefficients.length * (terms + 1), parameter);
  }

  private NonLinear(NonLinear sent) {
    binding = sent.binding;
    predictor = sent.predictor;
    point = sent.point;
  }

  private Object readResolve() {
    return new NonLinear(this);
  }

  private <T> T using(Function<Scratch, T> work) {
    Scratch scratch =
        Objects.requireNonNullElseGet(
            idle.poll(),
            () -> new Scratch(predictor.at(point), new BlockBuilder(binding.inputs(), 1)));
    T result = work.apply(scratch);
    idle.add(scratch);
    return result;
  }

  double[] scores(RowView row, double offset) {
    return using(
        scratch -> {
          double[] scores = new double[predictor.scores()];
          scratch.builder.add(row, 0, 1, offset);
          scratch.evaluator.scores(scratch.builder.lend(), 0, 1, scores);
          return scores;
        });
  }

  /** Row by row. A convolutional network is several times as fast on many rows at once. */
  double[] scores(Block rows) {
    int count = predictor.scores();
    int tile = predictor instanceof Normalising ? Normalising.TILE_ROWS : 1;
    double[] all = new double[rows.rows() * count];
    return using(
        scratch -> {
          RowView view = new RowView();
          for (int from = 0; from < rows.rows(); from += tile) {
            int size = Math.min(tile, rows.rows() - from);
            for (int i = from; i < from + size; i++) {
              scratch.builder.add(rows.row(i, view), 0, 1, rows.offset(i));
            }
            double[] scores = new double[size * count];
            scratch.evaluator.scores(scratch.builder.lend(), 0, size, scores);
            System.arraycopy(scores, 0, all, from * count, scores.length);
          }
          return all;
        });
  }

  List<String> terms(List<String> features) {
    return predictor.terms(features);
  }

  int atoms() {
    return predictor instanceof proxfit.internal.objective.predictor.Dictionary
        ? predictor.outputs()
        : 0;
  }

  double[] code(double[] row) {
    return using(
        scratch ->
            ((proxfit.internal.objective.predictor.Dictionary.Coder) scratch.evaluator).code(row));
  }
}

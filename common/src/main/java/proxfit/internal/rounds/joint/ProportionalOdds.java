package proxfit.internal.rounds.joint;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.Linear;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.ExpansionTask;
import proxfit.internal.rounds.pass.JointLoss;
import proxfit.internal.rounds.pass.ManyFitsTask;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.PassTask;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * Minus the log-likelihood of ordered classes with logit P(y ≤ k) = cut k − z (McCullagh, 1980).
 *
 * <p>A class's probability is the product of three: that of lying below its upper cut, that of
 * lying above its lower one, and 1 − exp(−gap) for the gap between them. So each row is two rows of
 * a logistic loss, and the gaps add a barrier that keeps the cuts in order.
 *
 * <p>The intercept is minus the first cut. Each other cut has one of the last columns, whose
 * coefficient is the first cut less that one.
 *
 * @param places by cut, its column; −1 for the first, and for any that a view lacks
 * @param first the columns before those of the cuts
 */
public record ProportionalOdds(int[] places, int first) implements JointLoss, Serializable {
  /** Below this gap the barrier goes on as a parabola, so that any start has a finite loss. */
  private static final double LEAST_GAP = 1e-10;

  /** The share of the weight that keeps a class's cuts in order in a view that lacks the class. */
  private static final double ABSENT = 1e-9;

  private static final Loss LOGISTIC = Losses.parse("logistic");

  public static ProportionalOdds of(int features, int classes) {
    return new ProportionalOdds(
        Vec.indices(classes - 1, k -> k == 0 ? -1 : features + k - 1), features);
  }

  private int width() {
    return (int) Arrays.stream(places).filter(place -> place >= 0).count();
  }

  /** Gives rows of features the cuts' columns, with a 1 in that of a row's upper cut. */
  public RowFilter widening() {
    return partition -> block -> withCuts(block, i -> (int) block.label(i));
  }

  private Block withCuts(Block block, IntUnaryOperator cutOfRow) {
    int[] codes =
        Vec.indices(
            block.rows(),
            i -> {
              int cut = cutOfRow.applyAsInt(i);
              return cut < 0 || cut >= places.length || places[cut] < 0
                  ? 0
                  : places[cut] - first + 1;
            });
    return Blocks.withLevels(block, first, width(), codes);
  }

  /**
   * Each row as the logistic one at its upper cut, or else at its lower; with no weight if it has
   * none.
   */
  private Block atCuts(Block block, IntPredicate upper, IntToDoubleFunction factor) {
    IntUnaryOperator cut = i -> (int) block.label(i) - (upper.test(i) ? 0 : 1);
    double[] weights =
        Vec.generate(
            block.rows(),
            i ->
                cut.applyAsInt(i) < 0 || cut.applyAsInt(i) == places.length
                    ? 0
                    : factor.applyAsDouble(i) * block.weight(i));
    return withCuts(block, cut)
        .with(
            block
                .targets()
                .labelled(Vec.generate(block.rows(), i -> upper.test(i) ? 0 : 1))
                .weighted(weights));
  }

  /**
   * @param classes by side, as a weighing has them, and then each fit's weight of each class
   */
  private record Found<A>(A answer, double[][] classes) implements Serializable {}

  /** A task of the logistic loss on both halves of each row. */
  private record Twice<A extends Serializable>(
      ProportionalOdds odds, Task<A> task, ManyFitsTask.@Nullable Weighing weighing)
      implements Task.Streaming<Found<A>> {
    @Override
    public Reader<Found<A>> open(int partition) {
      Reader<A> reader = task.open(partition);
      int classes = odds.places.length + 1;
      double[][] weights = new double[2][(weighing == null ? 1 : weighing.fits()) * classes];
      double[][] whole = {{1}};
      ManyFitsTask.Factors factors = weighing == null ? (block, row) -> whole : weighing.open();
      return Task.reader(
          block -> {
            if (block.rows() > 0) {
              reader.accept(odds.atCuts(block, i -> true, i -> 1));
              reader.accept(odds.atCuts(block, i -> false, i -> 1));
            }
            for (int i = 0; i < block.rows(); i++) {
              double[][] own = factors.of(block, i);
              for (int side = 0; side < own.length; side++) {
                for (int k = 0; k < own[side].length; k++) {
                  weights[side][k * classes + (int) block.label(i)] +=
                      block.weight(i) * own[side][k];
                }
              }
            }
          },
          () -> new Found<>(reader.finish(), weights));
    }

    @Override
    public Found<A> merge(Found<A> one, Found<A> other) {
      return new Found<>(
          task.merge(one.answer, other.answer), Vec.addAll(other.classes, one.classes));
    }

    @Override
    public String purpose() {
      return task.purpose();
    }

    @Override
    public long answerBytes() {
      return task.answerBytes();
    }
  }

  private <A extends Serializable> Found<A> round(
      Rows rows, Task<A> task, ManyFitsTask.@Nullable Weighing weighing) {
    rows.monitor().countRows(rows.count());
    return rows.round(new Twice<>(this, task, weighing));
  }

  private int cutOf(int column) {
    return Vec.indicesWhere(places.length, k -> places[k] == column)[0];
  }

  /** The coefficient of a cut's column. */
  private double at(double[] coefficients, int cut) {
    return places[cut] < 0 ? 0 : coefficients[places[cut]];
  }

  private void add(double amount, int cut, double[] sums) {
    if (places[cut] >= 0 && places[cut] < sums.length) {
      sums[places[cut]] += amount;
    }
  }

  /** −log(1 − exp(−gap)) of a class between two cuts, and its two derivatives. */
  private double[] barrier(double[] coefficients, int label) {
    double gap = at(coefficients, label - 1) - at(coefficients, label);
    double held = Math.max(gap, LEAST_GAP);
    double slope = -1 / Math.expm1(held);
    double bend = slope * (slope - 1);
    double beyond = gap - held;
    return new double[] {
      -Math.log(-Math.expm1(-held)) + beyond * (slope + beyond * bend / 2),
      slope + beyond * bend,
      bend
    };
  }

  private static double weightOf(double[] classes, int label) {
    return classes[label] > 0 ? classes[label] : ABSENT * Vec.sum(classes);
  }

  /** Returns the barrier of classes with these weights, and adds its slopes to any gradient. */
  private double addBarrier(double[] coefficients, double[] classes, double[] gradient) {
    double value = 0;
    for (int label = 1; label < places.length; label++) {
      double[] own = Vec.scale(weightOf(classes, label), barrier(coefficients, label));
      value += own[0];
      add(own[1], label - 1, gradient);
      add(-own[1], label, gradient);
    }
    return value;
  }

  @Override
  public PassSums pass(Rows rows, double[] coefficients, boolean withGradient) {
    Found<PassSums> found =
        round(
            rows, new PassTask(LOGISTIC, new Linear(1), coefficients, withGradient, 1, null), null);
    PassSums sums = found.answer;
    return PassSums.of(
        sums.rows() / 2,
        Vec.sum(found.classes[0]),
        sums.loss() + addBarrier(coefficients, found.classes[0], sums.gradient()),
        sums.gradient());
  }

  @Override
  public double[][] fits(Rows rows, ManyFitsTask task) {
    Found<double[][]> found = round(rows, task, task.weighing());
    double[][] sums = found.answer;
    ProportionalOdds given = restrict(task.columns());
    int stride = task.columns().length + 1;
    int classes = places.length + 1;
    for (int k = 0; k < task.weighing().fits(); k++) {
      double[] coefficients = Arrays.copyOfRange(task.coefficients(), k * stride, (k + 1) * stride);
      double[] trained = Arrays.copyOfRange(found.classes[0], k * classes, (k + 1) * classes);
      double[] slopes = new double[stride];
      sums[0][k] += given.addBarrier(coefficients, trained, slopes);
      sums[1][k] +=
          given.addBarrier(
              coefficients,
              Arrays.copyOfRange(found.classes[1], k * classes, (k + 1) * classes),
              new double[0]);
      sums[3][k] = Vec.sum(trained);
      for (int c = given.first; c < stride - 1; c++) {
        sums[2][k * (task.width() + 1) + (task.width() < stride ? c : task.columns()[c])] +=
            slopes[c];
      }
    }
    return sums;
  }

  @Override
  public Expansion expansion(Problem problem, double[] point, boolean exact) {
    ExpansionTask task = ExpansionTask.of(problem, point, Expansion.Spread.NONE, null);
    Found<ExpansionTask.Found> found = round(problem.rows(), task, null);
    Expansion sums = Expansion.required(found.answer.expansion());
    double[] classes = found.classes[0];
    double[][] bends = new double[places.length][places.length];
    for (int label = 1; label < places.length; label++) {
      double bend = weightOf(classes, label) * barrier(task.coefficients(), label)[2];
      bends[label - 1][label - 1] += bend;
      bends[label][label] += bend;
      bends[label][label - 1] -= bend;
    }
    int[] cuts = new int[point.length];
    Arrays.setAll(cuts, j -> owns(j) ? cutOf(j) : -1);
    return new Expansion(
        sums.point(),
        Vec.sum(classes),
        sums.value() + addBarrier(task.coefficients(), classes, sums.gradient()),
        sums.gradient(),
        sums.curvature().plus(1, Products.of(bends).picked(cuts, Vec.filled(cuts.length, 1))),
        sums.spread(),
        sums.totals());
  }

  /** A row between two cuts stands at one of them, for both. */
  @Override
  public Rows standIns(Rows rows, double[] coefficients) {
    return rows.then(
        partition ->
            block -> {
              IntPredicate isBetween = i -> block.label(i) > 0 && block.label(i) < places.length;
              return block.rows() == 0
                  ? block
                  : atCuts(
                      block,
                      i -> isBetween.test(i) ? Seeds.mix(0, i) < 0 : block.label(i) == 0,
                      i -> isBetween.test(i) ? 2 : 1);
            });
  }

  @Override
  public Rows gradients(Rows rows, double[] coefficients) {
    return rows.then(
        partition ->
            block -> {
              BlockBuilder builder = new BlockBuilder(coefficients.length, block.rows());
              double[] scores =
                  block.rows() == 0
                      ? new double[0]
                      : Linear.scores(withCuts(block, i -> -1), coefficients);
              RowView row = new RowView();
              double[] gradient = new double[coefficients.length];
              for (int i = 0; i < scores.length; i++) {
                int label = (int) block.label(i);
                double upper =
                    label < places.length ? LOGISTIC.mean(scores[i] + at(coefficients, label)) : 0;
                double lower =
                    label > 0 ? -LOGISTIC.complement(scores[i] + at(coefficients, label - 1)) : 0;
                double gap =
                    label > 0 && label < places.length ? barrier(coefficients, label)[1] : 0;
                Arrays.fill(gradient, 0);
                block.row(i, row).addTo(upper + lower, gradient, 0);
                Arrays.fill(gradient, first, gradient.length, 0);
                add(upper - gap, Math.min(label, places.length - 1), gradient);
                add(lower + gap, Math.max(label - 1, 0), gradient);
                gradient[gradient.length - 1] = upper + lower;
                builder.add(RowView.compact(gradient), 0, 1, 0);
              }
              return builder.build().with(block.targets());
            });
  }

  @Override
  public boolean owns(int column) {
    return column >= first && column < first + width();
  }

  @Override
  public ProportionalOdds restrict(int[] columns) {
    return new ProportionalOdds(
        Vec.indices(places.length, k -> Math.max(-1, Arrays.binarySearch(columns, places[k]))),
        (int) Arrays.stream(columns).filter(j -> j < first).count());
  }
}

package proxfit.internal.solver.kink;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.task.Chain;

/**
 * One round of {@link RowSteps} on every partition at once. Each measures the objective and the
 * duality gap, steps on its own copy of the coefficients, and offers the driver its least settled
 * rows.
 *
 * <p>A partition that has a share s of a column's squares lets that column give way 1 / s times as
 * far as it truly does. By the Cauchy–Schwarz inequality, all partitions' steps can then be added.
 *
 * @param values the coefficients, as {@link DualCoefficients} has them
 * @param give of each column, times its mean square
 * @param settled by partition, what the driver made of the rows that were offered last
 * @param offeredShare of a partition's rows, at most
 * @param unit of the scores
 */
record PartitionSteps(
    Loss loss,
    int outputs,
    double totalWeight,
    double[] values,
    double[] give,
    Map<Integer, Settled> settled,
    double offeredShare,
    double unit,
    long seed)
    implements Chain.Link<RowSteps.Duals, PartitionSteps.Answer> {

  /** Beside each row that moves, so many may be offered that are likely to move next. */
  private static final int OFFERED_PER_MOVING = 3;

  /** Some of a partition's rows, by their numbers in it. */
  record Settled(int[] numbers, RowSteps.Duals duals) implements Serializable {}

  record Offer(int partition, Block rows, Settled state) implements Serializable {}

  /**
   * The sums of some partitions.
   *
   * @param loss at the given coefficients, as is the gap
   * @param pull what the steps have added to the multipliers' pull
   */
  record Answer(double loss, double gap, long visits, double[] pull, List<Offer> offers)
      implements Serializable {}

  @Override
  public Chain.Result<RowSteps.Duals, Answer> run(
      int partition, Iterator<Block> blocks, RowSteps.@Nullable Duals kept) {
    List<Block> all = Blocks.listOf(blocks);
    BlockList rows = new BlockList(all.iterator());
    int count = Math.toIntExact(rows.rows());
    RowSteps.Duals duals = (kept == null ? RowSteps.Duals.NONE : kept).resized(count, outputs);
    Settled news = settled.get(partition);
    for (int r = 0; news != null && r < news.numbers.length; r++) {
      news.duals.copy(r, duals, news.numbers[r]);
    }
    double[] squares =
        new ColumnSquares(give.length - 1, totalWeight).run(partition, all.iterator());
    Copy copy =
        new Copy(
            values.clone(),
            Vec.generate(give.length, j -> squares[j] > 0 ? give[j] / squares[j] : 0),
            new double[values.length]);
    RowSteps steps = new RowSteps(loss, outputs, totalWeight, copy, rows, duals);
    SplittableRandom random = new SplittableRandom(Seeds.mix(seed, partition));
    Ranking ranking = new Ranking(loss.pieces().orElseThrow(), outputs, count);
    RowSteps.Check check = steps.check(ranking);
    long visits = count + steps.sweep(count, random, () -> {});
    return new Chain.Result<>(
        duals,
        new Answer(
            check.loss(),
            check.gap(),
            visits,
            copy.pull,
            offer(partition, rows, duals, ranking.urgency(duals, unit, random))));
  }

  private List<Offer> offer(int partition, BlockList rows, RowSteps.Duals duals, double[] urgency) {
    long moving = Arrays.stream(urgency).filter(own -> own > 0).count();
    int[] numbers =
        Vec.largest(
            urgency,
            (int) Math.min(offeredShare * urgency.length, (double) OFFERED_PER_MOVING * moving));
    if (numbers.length == 0) {
      return List.of();
    }
    RowSteps.Duals own = RowSteps.Duals.NONE.resized(numbers.length, outputs);
    IntStream.range(0, numbers.length).forEach(r -> duals.copy(numbers[r], own, r));
    return List.of(
        new Offer(
            partition,
            rows.select(Arrays.stream(numbers).asLongStream().toArray()),
            new Settled(numbers, own)));
  }

  /** A lasso or a bound only lessens the give, so a partition may leave them to the driver. */
  private record Copy(double[] values, double[] give, double[] pull) implements Yielding {
    @Override
    public void scores(RowView row, double offset, double[] out) {
      Yielding.scores(values, row, offset, out);
    }

    @Override
    public double give(RowView row, double change) {
      return Yielding.give(row, give);
    }

    @Override
    public void pull(double[] scales, RowView row) {
      Yielding.addTo(scales, row, pull);
      Yielding.giveWay(scales, row, give, values);
    }
  }

  @Override
  public Answer merge(Answer first, Answer second) {
    return new Answer(
        first.loss + second.loss,
        first.gap + second.gap,
        first.visits + second.visits,
        Vec.plus(first.pull, 1, second.pull),
        Lists.concat(first.offers, second.offers));
  }

  @Override
  public String purpose() {
    return "proximal steps on single rows";
  }
}

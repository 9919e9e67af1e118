package proxfit.internal.spark;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SparkSession;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.fit.sweep.Trial;
import proxfit.internal.math.block.Blocks;

/** Spreads the runs of a sweep over Spark. Each run is one thread on rows in memory. */
public final class SweepJob {
  /**
   * More tasks than this would cost more to schedule, and to draw their rows, than they even out.
   */
  private static final int TASKS_PER_CORE = 16;

  private SweepJob() {}

  /** The trials in the order of the plan's seeds, contenders and step sizes. */
  public static List<Trial> run(SparkSession spark, SweptTable subject, SweepPlan plan) {
    return Jobs.described(
        spark.sparkContext(), "a sweep of step sizes", () -> trials(spark, subject, plan));
  }

  private static List<Trial> trials(SparkSession spark, SweptTable subject, SweepPlan plan) {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    Broadcast<Serialized<SweptTable>> shared = context.broadcast(new Serialized<>(subject));
    try {
      long[] seeds = plan.seeds();
      int tables = subject instanceof SweptTable.Drawn ? seeds.length : 1;
      Function<Integer, Double> optimum =
          s -> Trial.best(plan, shared.value().content().load(seeds[s]));
      List<Double> best = new ArrayList<>(indices(context, tables, tables).map(optimum).collect());
      int sizes = plan.stepSizes().length;
      int perSeed = plan.contenders().size() * sizes;
      int runs = Math.multiplyExact(seeds.length, perSeed);
      JavaRDD<Trial> trials =
          indices(context, runs, TASKS_PER_CORE * context.defaultParallelism())
              .mapPartitions(
                  own -> {
                    Map<Integer, SweptTable.Stored> loaded = new HashMap<>();
                    return Blocks.map(
                        own,
                        run -> {
                          int s = run / perSeed;
                          loaded.keySet().retainAll(Set.of(s));
                          SweptTable.Stored rows =
                              loaded.computeIfAbsent(
                                  s, index -> shared.value().content().load(seeds[index]));
                          SweepPlan.Contender contender =
                              plan.contenders().get(run % perSeed / sizes);
                          double stepSize = plan.stepSizes()[run % sizes];
                          return Trial.run(
                              plan, rows, best.get(s % tables), contender, stepSize, seeds[s]);
                        });
                  });
      return InOrder.collect(trials);
    } finally {
      Jobs.release(spark.sparkContext(), shared::destroy);
    }
  }

  /** The numbers below a count, in at most so many partitions. */
  public static JavaRDD<Integer> indices(JavaSparkContext context, int count, int partitions) {
    return context.parallelize(
        IntStream.range(0, count).boxed().collect(Collectors.toList()),
        Math.min(count, partitions));
  }
}

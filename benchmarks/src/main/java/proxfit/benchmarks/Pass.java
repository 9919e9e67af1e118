package proxfit.benchmarks;

import java.io.IOException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.RDDInfo;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.Linear;
import proxfit.internal.rounds.pass.PassTask;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Task;
import proxfit.internal.spark.SparkPartitions;
import proxfit.internal.spark.TrainingFrame;

/**
 * On the subset workload: a full dense pass against the memory's bandwidth, and the cache against
 * the raw numbers.
 */
public final class Pass {
  private static final int RUNS = 30;

  private Pass() {}

  public static void main(String[] arguments) throws IOException {
    Workload workload = Workload.named("subset");
    int columns = Designs.sparseTruth().length;
    double rawBytes = 8.0 * workload.rows() * (columns + 1);

    try (SparkSession spark = Bench.spark()) {
      TrainingFrame frame =
          new TrainingFrame(
              workload.table(spark, workload.rows(), Bench.PARTITIONS),
              "features",
              "label",
              Optional.empty(),
              Optional.empty(),
              Optional.empty());
      SparkPartitions.using(
          frame.blocks(),
          partitions -> {
            PassTask pass =
                new PassTask(
                    Losses.parse("squared"),
                    new Linear(1),
                    Vec.filled(columns + 1, 0.01),
                    true,
                    1,
                    null);
            double round = Bench.fastest(2 * RUNS, () -> partitions.round(pass));
            long cached =
                Arrays.stream(spark.sparkContext().getRDDStorageInfo())
                    .mapToLong(RDDInfo::memSize)
                    .sum();
            // Too large for a driver's limit on results, so the blocks are taken from this JVM's
            // cache.
            partitions.round(new Borrow());
            Partitions local =
                new MemoryPartitions(List.copyOf(new TreeMap<>(Borrow.BLOCKS).values()));
            // They take turns, so that a busy spell of a shared machine cannot fall on only one of
            // them.
            double bare = Double.POSITIVE_INFINITY;
            double bandwidth = 0;
            for (int turn = 0; turn < 4; turn++) {
              bare = Math.min(bare, Bench.fastest(RUNS, () -> local.round(pass)));
              bandwidth = Math.max(bandwidth, Bench.memoryBandwidth());
            }
            System.out.printf(Locale.ROOT, "Memory bandwidth: %.1f GB/s%n", bandwidth / 1e9);
            System.out.printf(
                Locale.ROOT,
                "Loss and gradient of all rows: %.0f ms, %.0f%% of that bandwidth%n",
                bare * 1e3,
                100 * rawBytes / bare / bandwidth);
            System.out.printf(
                Locale.ROOT,
                "The same as a Spark job: %.0f ms, %.0f%%%n",
                round * 1e3,
                100 * rawBytes / round / bandwidth);
            System.out.printf(
                Locale.ROOT, "Cache: %.3f times the raw numbers%n", cached / rawBytes);
            return true;
          });
    }
  }

  private record Borrow() implements Task<Boolean> {
    static final Map<Integer, List<Block>> BLOCKS = new ConcurrentHashMap<>();

    @Override
    public Boolean run(int partition, Iterator<Block> blocks) {
      return BLOCKS.put(partition, Blocks.listOf(blocks)) == null;
    }

    @Override
    public Boolean merge(Boolean first, Boolean second) {
      return first && second;
    }

    @Override
    public String purpose() {
      return "borrowing the cache";
    }

    @Override
    public long answerBytes() {
      return 0;
    }
  }
}

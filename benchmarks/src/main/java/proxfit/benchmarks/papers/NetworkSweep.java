package proxfit.benchmarks.papers;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Pixels;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.Scorer;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.report.Chart;

/**
 * Section 5.3 of the paper on better models, with a narrow ResNet18 on part of CIFAR-10. -Dcifar
 * names the folder of cifar10-train.parquet and cifar10-test.parquet.
 */
final class NetworkSweep {
  private static final double[] SIZES = SweepPlan.grid(1e-3, 1e2, 6);
  private static final int CHECKS = 3;
  private static final int STEPS_PER_CHECK = 52;
  private static final int TEST_IMAGES = 1000;
  private static final double TARGET = 0.35;

  private NetworkSweep() {}

  private static List<Block> images(Dataset<Row> table, List<String> classes) {
    return Blocks.listOf(
        new BlockPacker<Row>(table.collectAsList().iterator()) {
          @Override
          protected void pack(Row image) {
            builder(ConvolutionalNetwork.INPUTS)
                .add(
                    Pixels.of(image.getAs("image"), ConvolutionalNetwork.SIDE).view(new RowView()),
                    classes.indexOf(image.<String>getAs("label")),
                    1,
                    0);
          }
        });
  }

  /** Chance, once the run has diverged. */
  private static double accuracy(SteppedFit walk, List<Block> test) {
    Scorer model = Scorer.of(walk.model());
    Metrics metrics = new Metrics(model.loss(), false);
    int count = model.scoreCount();
    try {
      for (Block block : test) {
        double[] all = model.scores(block);
        for (int i = 0; i < block.rows(); i++) {
          double[] scores = Arrays.copyOfRange(all, count * i, count * (i + 1));
          metrics.add(block.label(i), 1, scores, model.usualPrediction(scores));
        }
      }
    } catch (UnusableDataException overflow) {
      return 1.0 / count;
    }
    return metrics.values().getOrDefault("accuracy", 0.0);
  }

  static void run(Lab lab) {
    String folder = System.getProperty("cifar");
    if (folder == null) {
      System.err.println("Skipped: JAVA_OPTS=-Dcifar=FOLDER has to name the images.");
      return;
    }
    Dataset<Row> training = lab.spark.read().parquet(folder + "/cifar10-train.parquet");
    List<String> classes =
        training.select("label").distinct().collectAsList().stream()
            .map(row -> row.getString(0))
            .sorted()
            .toList();
    SweptTable.Stored rows =
        new SweptTable.Stored(
            images(training, classes),
            new NumberedNames("pixel", 1, ConvolutionalNetwork.INPUTS),
            new double[0][]);
    List<Block> test =
        images(
            lab.spark.read().parquet(folder + "/cifar10-test.parquet").limit(TEST_IMAGES), classes);
    FitSettings network =
        FitSettings.defaults().with(Setting.PROBLEM, "resnet18:16").with(Setting.LOSS, "softmax");
    Chart speed =
        new Chart("Steps to 35% test accuracy", "first step size", "steps, if reached")
            .logarithmic(true, false);
    Chart quality =
        new Chart("Best test accuracy in one epoch", "first step size", "accuracy")
            .logarithmic(true, false);
    Map<String, Long> working = new LinkedHashMap<>();
    for (SweepPlan.Contender contender :
        Lab.contenders("sgm,adam,truncated,truncated/adagrad", Lab.DECAY)) {
      List<double[]> runs =
          Arrays.stream(SIZES)
              .mapToObj(
                  size -> {
                    SteppedFit walk = rows.stepped(contender.settings(network, size));
                    double[] accuracies =
                        Vec.generate(
                            CHECKS,
                            check -> {
                              walk.advance(STEPS_PER_CHECK);
                              return accuracy(walk, test);
                            });
                    System.err.println(
                        contender.name() + " " + size + " " + Arrays.toString(accuracies));
                    return accuracies;
                  })
              .toList();
      double[][] reached =
          IntStream.range(0, SIZES.length)
              .filter(s -> Vec.maxAbs(runs.get(s)) >= TARGET)
              .mapToObj(
                  s ->
                      new double[] {
                        SIZES[s],
                        STEPS_PER_CHECK
                            * (1.0
                                + Vec.indicesWhere(CHECKS, check -> runs.get(s)[check] >= TARGET)[
                                    0])
                      })
              .toArray(double[][]::new);
      speed
          .add(contender.name(), Chart.Mark.LINE, reached)
          .add(contender.name(), Chart.Mark.DOTS, reached);
      Lab.addSpread(quality, contender.name(), SIZES, s -> new double[] {Vec.maxAbs(runs.get(s))});
      working.put(contender.name(), (long) reached.length);
    }
    lab.figure("network", 2, List.of(speed, quality));
    lab.claim(
        "Fig. 4, ResNet18",
        "both truncated methods work at more step sizes than SGM and Adam",
        working.entrySet().stream()
                .map(entry -> entry.getKey() + " " + entry.getValue())
                .collect(Collectors.joining(", "))
            + " of "
            + SIZES.length,
        Math.min(
                working.getOrDefault("truncated", 0L),
                working.getOrDefault("truncated/adagrad", 0L))
            > Math.max(working.getOrDefault("sgm", 0L), working.getOrDefault("adam", 0L)));
  }
}

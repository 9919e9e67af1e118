package proxfit.benchmarks.papers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.zip.GZIPInputStream;
import proxfit.DivergenceException;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.fit.sweep.Curve;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.fit.sweep.Trial;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.block.RowView;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.report.Chart;
import proxfit.internal.report.Figures;

/**
 * Section 5.2 of the thesis. TOXICITY names the UCI file qsar_oral_toxicity.csv, which may have a
 * header, commas and gzip.
 */
final class ThesisRealData {
  private static final double[] SPREADS = {0.01, 0.1, 1, 10, 100};

  private static final double FIRST_RHO = 1e-2;

  private record Result(double seconds, Metrics metrics) {
    double value(String name) {
      return name.equals("seconds") ? seconds : metrics.values().getOrDefault(name, 0.5);
    }
  }

  private final List<double[]> table;
  private final FitSettings objective;

  private ThesisRealData(List<double[]> table) {
    this.table = table;
    objective =
        FitSettings.defaults()
            .with(Setting.LOSS, "logistic")
            .withConstraints("sparse:100")
            .with(Setting.STANDARDIZE, false)
            .with(Setting.MAX_PASSES, 100);
  }

  static void run(Lab lab) {
    String file = System.getenv("TOXICITY");
    if (file == null) {
      throw new IllegalArgumentException("Set TOXICITY to the UCI file qsar_oral_toxicity.csv.");
    }
    try (InputStream stored = Files.newInputStream(Path.of(file));
        InputStream in = file.endsWith(".gz") ? new GZIPInputStream(stored) : stored) {
      List<double[]> table =
          new ArrayList<>(
              new String(in.readAllBytes(), UTF_8)
                  .lines()
                  .filter(line -> line.matches("[01].*"))
                  .map(ThesisRealData::row)
                  .toList());
      Collections.shuffle(table, new Random(1));
      new ThesisRealData(table).compare(lab, "oral toxicity");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Bits, and then the class. */
  private static double[] row(String line) {
    return Arrays.stream(line.strip().split("[;,]"))
        .mapToDouble(cell -> cell.equals("1") || cell.equals("positive") ? 1 : 0)
        .toArray();
  }

  /** The rows between two shares of the table. */
  private SweptTable.Stored part(double from, double to) {
    int columns = table.get(0).length - 1;
    BlockBuilder builder = new BlockBuilder(columns, table.size());
    table
        .subList((int) (from * table.size()), (int) (to * table.size()))
        .forEach(row -> builder.add(new RowView().dense(row, 0, columns), row[columns], 1, 0));
    return new SweptTable.Stored(
        List.of(builder.build()), new NumberedNames("x", 1, columns), new double[0][]);
  }

  private static Result measure(
      SweptTable.Stored training, SweptTable.Stored test, FitSettings settings) {
    Metrics metrics = new Metrics("logistic");
    long started = System.nanoTime();
    try {
      SteppedFit walk = training.stepped(settings);
      walk.settle();
      double seconds = (System.nanoTime() - started) / 1e9;
      Fit fit = walk.model();
      Block rows = test.blocks().get(0);
      double[] score = new double[1];
      for (int i = 0; i < rows.rows(); i++) {
        rows.row(i, new RowView()).scores(fit.vectors()[0], 0, score);
        metrics.add(rows.label(i), 1, score, score[0] > 0 ? 1 : 0);
      }
      return new Result(seconds, metrics);
    } catch (DivergenceException e) {
      return new Result(Double.NaN, metrics);
    }
  }

  /**
   * The thesis's own first rho. It gives no other step size, so those have the best AUC on a fifth
   * of the training rows.
   */
  private FitSettings tuned(String method, int batch) {
    SweepPlan.Contender contender =
        SweepPlan.Contender.parse(method, method.equals("sgm") && batch > 500 ? 0 : 1);
    if (method.equals("spd")) {
      return contender.settings(objective.with(Setting.BATCH_SIZE, batch), 1 / FIRST_RHO);
    }
    SweptTable.Stored fitted = part(0, 0.64);
    SweptTable.Stored held = part(0.64, 0.8);
    return Arrays.stream(SweepPlan.grid(0.1, 1e4, 6))
        .parallel()
        .mapToObj(size -> contender.settings(objective.with(Setting.BATCH_SIZE, batch), size))
        .map(settings -> Map.entry(settings, measure(fitted, held, settings).value("auc")))
        .max(Map.Entry.comparingByValue())
        .orElseThrow()
        .getKey();
  }

  private void compare(Lab lab, String data) {
    SweptTable.Stored training = part(0, 0.8);
    SweptTable.Stored test = part(0.8, 1);
    Map<String, List<Result>> results = new LinkedHashMap<>();
    Chart roc = new Chart("Fig. 5.4: ROC on " + data, "false positive rate", "true positive rate");
    Chart starts =
        new Chart("Fig. 5.5: random starts, batch 200", "deviation of the start", "AUC")
            .logarithmic(true, false);
    Map<String, Double> worst = new HashMap<>();
    for (String method : List.of("spd", "sgm")) {
      for (int batch : new int[] {200, 500, table.size()}) {
        FitSettings settings = tuned(method, batch);
        String name = method + " " + (batch > 500 ? "all" : batch);
        List<Result> runs =
            Arrays.stream(Lab.seeds(batch > 500 ? 1 : 5))
                .mapToObj(seed -> measure(training, test, settings.with(Setting.SEED, seed)))
                .toList();
        results.put(name, runs);
        System.err.printf(Locale.ROOT, "%s: %.0f s a run%n", name, runs.get(0).seconds);
        roc.add(name, Chart.Mark.LINE, runs.get(0).metrics.roc());
        if (batch == 200) {
          List<double[]> areas =
              Arrays.stream(SPREADS)
                  .mapToObj(
                      spread ->
                          Arrays.stream(Lab.seeds(4))
                              .parallel()
                              .mapToDouble(
                                  seed ->
                                      measure(
                                              training,
                                              test,
                                              Trial.randomStart(
                                                  training,
                                                  settings.with(Setting.SEED, seed),
                                                  spread,
                                                  seed))
                                          .value("auc"))
                              .toArray())
                  .toList();
          Lab.addSpread(starts, method, SPREADS, areas::get);
          worst.put(
              method,
              areas.stream()
                  .mapToDouble(values -> Curve.quantile(values, 0.5))
                  .average()
                  .orElseThrow());
        }
      }
    }
    lab.figure("thesis-real", 2, List.of(roc, starts));
    BiFunction<String, String, Double> median =
        (name, measure) ->
            Curve.quantile(
                requireNonNull(results.get(name)).stream()
                    .mapToDouble(run -> run.value(measure))
                    .toArray(),
                0.5);
    Function<String, String> listed =
        measure ->
            results.keySet().stream()
                .map(name -> name + " " + Figures.number(median.apply(name, measure), 3))
                .collect(Collectors.joining(", "));
    String where = "Fig. 5.3, " + data;
    lab.claim(
        where,
        "minibatches make proximal distance faster",
        "seconds: " + listed.apply("seconds"),
        median.apply("spd 200", "seconds") < median.apply("spd all", "seconds"));
    lab.claim(
        where,
        "and keep its AUC",
        listed.apply("auc"),
        median.apply("spd 200", "auc") > median.apply("spd all", "auc") - 0.01);
    lab.claim(
        where,
        "projected SGD is less accurate",
        listed.apply("accuracy"),
        median.apply("sgm 200", "accuracy") < median.apply("spd 200", "accuracy") - 0.01);
    lab.claim(
        "Fig. 5.5, " + data,
        "proximal distance depends less on its start than projected SGD",
        "median AUC, averaged over the deviations: spd "
            + Figures.number(worst.getOrDefault("spd", 0.0), 3)
            + ", sgm "
            + Figures.number(worst.getOrDefault("sgm", 0.0), 3),
        worst.getOrDefault("spd", 0.0) > worst.getOrDefault("sgm", 0.0));
  }
}

package proxfit.benchmarks.papers;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.sql.SparkSession;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.sweep.Curve;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.fit.sweep.SyntheticDesign;
import proxfit.internal.fit.sweep.Trial;
import proxfit.internal.report.Chart;
import proxfit.internal.report.Figures;
import proxfit.internal.report.SweepPage;
import proxfit.internal.report.Templates;
import proxfit.internal.spark.SweepJob;
import proxfit.internal.text.Spec;

/** What the experiments share: Spark, the folder of figures, and the table of claims. */
final class Lab {
  /** The step sizes fall as k^−0.6, as in the papers of Asi and Duchi. */
  static final double DECAY = 0.6;

  final SparkSession spark;
  private final Path figures;

  /** One sweep's curves and their chart. */
  record Panel(SweepPlan plan, List<Trial> trials, List<Curve> curves, Chart chart) {
    Curve curve(String name) {
      return curves.stream().filter(curve -> curve.name().equals(name)).findFirst().orElseThrow();
    }

    /** The step sizes at which most runs reach the accuracy. */
    long works(String name) {
      return curve(name).points().stream().filter(Curve.Point::succeeds).count();
    }

    double fewestSteps(String name) {
      return curve(name).fastest().map(Curve.Point::median).orElse(Double.POSITIVE_INFINITY);
    }

    /** For each method, the step sizes that work and its fewest steps. */
    String digest() {
      return curves.stream()
              .map(
                  curve ->
                      curve.name()
                          + " "
                          + works(curve.name())
                          + curve
                              .fastest()
                              .map(best -> " (" + number(best.median()) + ")")
                              .orElse(""))
              .collect(Collectors.joining(", "))
          + " of "
          + plan.stepSizes().length;
    }
  }

  Lab(SparkSession spark, Path figures) {
    this.spark = spark;
    this.figures = figures;
  }

  /** With -Drepeats=X, X times as many as published. */
  static long[] seeds(int published) {
    return LongStream.range(
            0,
            Math.max(
                1, Math.round(published * Double.parseDouble(System.getProperty("repeats", "1")))))
        .toArray();
  }

  static String number(double value) {
    return Figures.number(value, value >= 1000 ? 3 : 2);
  }

  static FitSettings single(SyntheticDesign design, FitSettings given) {
    return design.settings(given).with(Setting.BATCH_SIZE, 1).with(Setting.ORDER, "iid");
  }

  /** AdaGrad keeps its step size, and the others' decay. */
  static List<SweepPlan.Contender> contenders(String methods, double decay) {
    return Spec.split(methods, ',').stream()
        .map(method -> SweepPlan.Contender.parse(method, method.contains("ada") ? 0 : decay))
        .toList();
  }

  Panel sweep(String title, SyntheticDesign design, SweepPlan plan) {
    long started = System.nanoTime();
    List<Trial> trials = SweepJob.run(spark, new SweptTable.Drawn(design), plan);
    List<Curve> curves = Curve.of(plan, trials);
    System.err.printf(Locale.ROOT, "%s: %.0f s%n", title, (System.nanoTime() - started) / 1e9);
    return new Panel(plan, trials, curves, SweepPage.chart(title, plan, curves));
  }

  void figure(String name, int columns, List<Chart> charts) {
    try {
      Files.writeString(
          Files.createDirectories(figures).resolve(name + ".svg"),
          Templates.figure(charts, columns));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void claim(String where, String claim, String measured, boolean holds) {
    System.out.println(
        "| "
            + where
            + " | "
            + claim
            + " | "
            + measured
            + " | "
            + (holds ? "yes" : "**no**")
            + " |");
  }

  /** The slope of a least-squares line. */
  static double slope(double[][] points) {
    org.apache.commons.math3.stat.regression.SimpleRegression line =
        new org.apache.commons.math3.stat.regression.SimpleRegression();
    line.addData(points);
    return line.getSlope();
  }

  /** A median with its whole range, at each x. */
  static void addSpread(Chart chart, String name, double[] xs, IntFunction<double[]> values) {
    double[][] medians =
        IntStream.range(0, xs.length)
            .mapToObj(i -> new double[] {xs[i], Curve.quantile(values.apply(i), 0.5)})
            .toArray(double[][]::new);
    chart
        .add(
            name,
            Chart.Mark.BAND,
            IntStream.range(0, xs.length)
                .mapToObj(
                    i ->
                        new double[] {
                          xs[i],
                          Curve.quantile(values.apply(i), 0.05),
                          Curve.quantile(values.apply(i), 0.95)
                        })
                .toArray(double[][]::new))
        .add(name, Chart.Mark.LINE, medians)
        .add(name, Chart.Mark.DOTS, medians);
  }
}

package proxfit.benchmarks.papers;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.fit.sweep.Curve;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.fit.sweep.SyntheticDesign;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.report.Chart;

/**
 * Figures 5.1 and C.1 to C.4 of the thesis, all from one grid of runs. Its text gives no
 * dimensions.
 */
final class ThesisRates {
  private static final double[] GROWTHS = Vec.generate(5, g -> (g + 1) / 3.0);
  private static final double[] RHOS = SweepPlan.grid(1e-4, 10, 6);
  private static final long[] CHECKS =
      Arrays.stream(SweepPlan.grid(1, 10_000, 25)).mapToLong(Math::round).distinct().toArray();
  private static final int LAST = CHECKS.length - 1;

  /** For each seed and check: the gap of the objective, and the squared error. */
  private record Runs(double[][][] values) {
    double[] at(int check, int kind) {
      return Arrays.stream(values).mapToDouble(run -> Math.max(1e-16, run[check][kind])).toArray();
    }

    double median(int check, int kind) {
      return Curve.quantile(at(check, kind), 0.5);
    }

    double[][] curve(int kind) {
      return IntStream.range(0, CHECKS.length)
          .mapToObj(check -> new double[] {(double) CHECKS[check], median(check, kind)})
          .toArray(double[][]::new);
    }
  }

  private ThesisRates() {}

  private static Runs runs(SweptTable.Stored rows, FitSettings settings, FitResult best) {
    return new Runs(
        Arrays.stream(Lab.seeds(3))
            .mapToObj(
                seed -> {
                  SteppedFit walk = rows.stepped(settings.with(Setting.SEED, seed));
                  return Arrays.stream(CHECKS)
                      .mapToObj(
                          check -> {
                            walk.advance(check - walk.steps());
                            return new double[] {
                              walk.objective() - best.objective(),
                              Vec.squaredDistance(walk.model().coefficients(), best.coefficients())
                            };
                          })
                      .toArray(double[][]::new);
                })
            .toArray(double[][][]::new));
  }

  static void run(Lab lab) {
    Map<String, List<Chart>> figures = new TreeMap<>();
    for (String name :
        List.of("ball-linear", "ball-logistic", "sparse-linear", "sparse-logistic")) {
      for (int[] shape : new int[][] {{400, 10}, {200, 300}}) {
        SyntheticDesign design = SyntheticDesign.named(name).withShape(shape[0], shape[1]);
        SweptTable.Stored rows = new SweptTable.Drawn(design).load(0);
        FitSettings objective = design.settings(FitSettings.defaults());
        FitResult best = rows.fit(objective);
        FitSettings spd =
            objective.with(Setting.METHOD, "spd").with(Setting.BATCH_SIZE, design.batchSize());
        List<Runs> grid =
            IntStream.range(0, RHOS.length * GROWTHS.length)
                .parallel()
                .mapToObj(
                    i ->
                        runs(
                            rows,
                            spd.with(Setting.RHO, RHOS[i / GROWTHS.length])
                                .with(Setting.RHO_GROWTH, GROWTHS[i % GROWTHS.length]),
                            best))
                .toList();
        report(
            lab,
            name + ", " + shape[0] + " × " + shape[1],
            name.startsWith("ball"),
            (rho, growth) -> grid.get(rho * GROWTHS.length + growth),
            figures);
      }
    }
    figures.forEach((name, charts) -> lab.figure(name, 4, charts));
  }

  private static void report(
      Lab lab,
      String title,
      boolean ball,
      BiFunction<Integer, Integer, Runs> grid,
      Map<String, List<Chart>> figures) {
    BiFunction<String, Chart, Chart> keep =
        (figure, chart) -> {
          figures
              .computeIfAbsent("thesis-" + figure, key -> new ArrayList<>())
              .add(chart.logarithmic(true, true));
          return chart;
        };
    // The thesis's first penalties: 0.1 for the ball, and 0.001 for sparsity.
    int rho = ball ? 3 : 1;
    Chart gaps = keep.apply("5.1", new Chart(title, "step", "gap of the objective"));
    Chart errors = keep.apply("c.1", new Chart(title, "step", "squared error"));
    Chart ends =
        keep.apply(
            ball ? "c.3" : "c.4",
            new Chart(title, "first penalty", "squared error after 10,000 steps"));
    for (int g = 0; g < GROWTHS.length; g++) {
      int growth = g;
      String name = "γ = " + (g == 2 ? "1" : (g + 1) + "/3");
      gaps.add(name, Chart.Mark.LINE, grid.apply(rho, g).curve(0));
      errors.add(name, Chart.Mark.LINE, grid.apply(rho, g).curve(1));
      Lab.addSpread(ends, name, RHOS, r -> grid.apply(r, growth).at(LAST, 1));
    }
    double[] byGrowth = Vec.generate(3, g -> grid.apply(rho, g).median(LAST, 0));
    lab.claim(
        "Figs. 5.1 and C.1: " + title,
        "progress improves from γ = 1/3 to 2/3 to 1",
        "final gaps " + listed(byGrowth),
        byGrowth[0] > byGrowth[1] && byGrowth[1] > byGrowth[2]);
    double[] byRho = Vec.generate(RHOS.length, r -> -grid.apply(r, 2).median(LAST, 1));
    int bestRho = Vec.largest(byRho, 1)[0];
    lab.claim(
        (ball ? "Figs. C.2 and C.3: " : "Fig. C.4: ") + title,
        "a larger first penalty helps up to a point, and then harms",
        "squared errors at γ = 1: " + listed(Vec.scale(-1, byRho)),
        bestRho > 0 && bestRho < RHOS.length - 1);
    if (ball) {
      Chart penalties = keep.apply("c.2", new Chart(title, "step", "gap of the objective"));
      IntStream.range(0, RHOS.length)
          .forEach(
              r ->
                  penalties.add(
                      "ρ = " + Lab.number(RHOS[r]), Chart.Mark.LINE, grid.apply(r, 2).curve(0)));
    }
  }

  private static String listed(double[] values) {
    return Arrays.stream(values).mapToObj(Lab::number).collect(Collectors.joining(", "));
  }
}

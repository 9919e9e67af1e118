package proxfit.benchmarks.papers;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.benchmarks.Bench;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.fit.sweep.SyntheticDesign;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.report.Chart;

/** Figure 5.2 of the thesis: time and steps against the number of rows, with 1000 columns. */
final class ThesisRuntime {
  private static final double[] ROWS = {5e4, 1.5e5, 5e5};

  /** The thesis stops on the relative change of the parameters, and does not give its tolerance. */
  private static final double TOLERANCE = 1e-4;

  private ThesisRuntime() {}

  static void run(Lab lab) {
    int[] batches = {100, 500, 1000, Integer.MAX_VALUE};
    double[][] seconds = new double[batches.length][ROWS.length];
    double[][] steps = new double[batches.length][ROWS.length];
    double worst = 0;
    for (int n = 0; n < ROWS.length; n++) {
      SyntheticDesign design =
          SyntheticDesign.named("sparse-linear").withShape((long) ROWS[n], 1000);
      SweptTable.Stored rows = new SweptTable.Drawn(design).load(0);
      for (int b = 0; b < batches.length; b++) {
        SteppedFit walk =
            rows.stepped(
                design
                    .settings(FitSettings.defaults())
                    .with(Setting.METHOD, "spd")
                    .with(Setting.RHO, 0.1)
                    .with(Setting.BATCH_SIZE, batches[b]));
        Bench.Timed<double[]> timed = Bench.time(() -> settle(walk));
        seconds[b][n] = timed.seconds();
        steps[b][n] = (double) walk.steps();
        worst =
            Math.max(
                worst,
                Math.sqrt(
                    Vec.squaredDistance(timed.value(), rows.truth()[0])
                        / Vec.dot(rows.truth()[0], rows.truth()[0])));
      }
    }
    Chart time = new Chart("Time", "rows", "seconds").logarithmic(true, true);
    Chart count = new Chart("Steps", "rows", "steps").logarithmic(true, true);
    for (int b = 0; b < batches.length; b++) {
      int batch = b;
      String name = b == 3 ? "all rows" : "batch " + batches[b];
      Lab.addSpread(time, name, ROWS, n -> new double[] {seconds[batch][n]});
      Lab.addSpread(count, name, ROWS, n -> new double[] {steps[batch][n]});
    }
    lab.figure("thesis-5.2", 2, List.of(time, count));
    lab.claim(
        "Fig. 5.2",
        "minibatches take more steps but less time than all rows, and their time does not grow with"
            + " the rows",
        "at 500,000 rows, batches of 100, 500, 1000 and all take "
            + IntStream.range(0, 4)
                .mapToObj(b -> Lab.number(seconds[b][2]) + " s (" + (long) steps[b][2] + " steps)")
                .collect(Collectors.joining(", "))
            + "; at 50,000, "
            + IntStream.range(0, 4)
                .mapToObj(b -> Lab.number(seconds[b][0]))
                .collect(Collectors.joining(", "))
            + " s; every relative error is below "
            + Lab.number(1.1 * worst),
        IntStream.range(0, 3)
            .allMatch(
                b ->
                    seconds[b][2] < seconds[3][2]
                        && steps[b][2] > steps[3][2]
                        && seconds[b][2] < 3 * seconds[b][0]));
  }

  private static double[] settle(SteppedFit walk) {
    double[] point = walk.model().coefficients();
    double change = Double.POSITIVE_INFINITY;
    while (change > TOLERANCE * TOLERANCE * Vec.dot(point, point)) {
      walk.advance(1);
      double[] next = walk.model().coefficients();
      change = Vec.squaredDistance(next, point);
      point = next;
    }
    return point;
  }
}

package proxfit.benchmarks.papers;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import proxfit.FitSettings;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.SyntheticDesign;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Settings;
import proxfit.internal.report.Chart;

/** Figures 3 and 4 of Davis and Drusvyatskiy. */
final class ModelBased {
  private ModelBased() {}

  static void run(Lab lab) {
    List<Chart> gaps = new ArrayList<>();
    List<Chart> steps = new ArrayList<>();
    for (String name : List.of("unit-phase-retrieval", "blind-deconvolution")) {
      boolean blind = name.startsWith("blind");
      for (int[] size :
          blind
              ? new int[][] {{10, 50}, {50, 200}, {100, 400}}
              : new int[][] {{10, 30}, {50, 150}, {100, 300}}) {
        SyntheticDesign design =
            SyntheticDesign.named(name).withShape(size[1], (blind ? 2 : 1) * size[0]);
        String title =
            (blind ? "Blind deconvolution" : "Phase retrieval")
                + ", d = "
                + size[0]
                + ", m = "
                + size[1];
        // The paper's grid is even from 1e-4 to 1, so only its first point lies below 0.01.
        Lab.Panel panel =
            lab.sweep(
                title,
                design,
                new SweepPlan(
                    Settings.portable(Lab.single(design, FitSettings.defaults())),
                    Lab.contenders("sgm,prox-linear,prox-point", 0),
                    SweepPlan.grid(1e-4, 1, 17),
                    Lab.seeds(5),
                    100 * size[1],
                    1e-4,
                    1 / Math.sqrt(size[0]),
                    true));
        Chart gap = new Chart(title, "step size", "gap after 100 m steps").logarithmic(true, true);
        panel
            .curves()
            .forEach(
                curve ->
                    gap.add(
                        curve.name(),
                        Chart.Mark.LINE,
                        curve.points().stream()
                            .map(
                                point ->
                                    new double[] {
                                      point.stepSize(), Vec.clip(point.gap(), 1e-16, 1e4)
                                    })
                            .toArray(double[][]::new)));
        gaps.add(gap);
        steps.add(panel.chart());
        lab.claim(
            title,
            "prox-linear and proximal point reach 1e-4 at more step sizes than the subgradient"
                + " method",
            panel.digest(),
            Math.min(panel.works("prox-linear"), panel.works("prox-point")) > panel.works("sgm"));
      }
    }
    lab.figure(
        "model-based",
        3,
        Stream.of(gaps.subList(0, 3), steps.subList(0, 3), gaps.subList(3, 6), steps.subList(3, 6))
            .flatMap(List::stream)
            .toList());
  }
}

package proxfit.benchmarks.papers;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.SyntheticDesign;
import proxfit.internal.objective.Settings;
import proxfit.internal.report.Chart;
import proxfit.internal.text.Spec;

/** The step-size sweeps of Asi and Duchi's three papers. */
final class Aprox {
  private static final String MODELS = "sgm,truncated,prox-point,bundle";

  private Aprox() {}

  private static SweepPlan plan(
      FitSettings settings,
      String methods,
      double[] sizes,
      int seeds,
      int steps,
      double accuracy,
      double start) {
    return new SweepPlan(
        Settings.portable(settings),
        Lab.contenders(methods, Lab.DECAY),
        sizes,
        Lab.seeds(seeds),
        steps,
        accuracy,
        start,
        false);
  }

  static void sweeps(Lab lab) {
    List<Chart> charts = new ArrayList<>();
    // Figure, design, loss, condition, and the noise of its second panel.
    for (String line :
        List.of(
            "2 regression squared 1 0.5",
            "3 regression squared 15 0.5",
            "4 regression absolute 1 0.5",
            "5 classification logistic 1 0.01",
            "6 classification logistic 15 0.01",
            "7 multiclass multiclass-hinge 1 0.01",
            "8 poisson poisson 1 0")) {
      List<String> cells = Spec.split(line, ' ');
      for (double noise :
          DoubleStream.of(0, Double.parseDouble(cells.get(4))).distinct().toArray()) {
        SyntheticDesign design =
            SyntheticDesign.named(cells.get(1)).withNoise(noise, Double.parseDouble(cells.get(3)));
        String title =
            "Fig. "
                + cells.get(0)
                + ": "
                + cells.get(2)
                + ", κ = "
                + cells.get(3)
                + ", noise "
                + Lab.number(noise);
        Lab.Panel panel =
            lab.sweep(
                title,
                design,
                plan(
                    Lab.single(design, FitSettings.defaults().with(Setting.LOSS, cells.get(2))),
                    MODELS,
                    SweepPlan.grid(1e-2, 1e5, 29),
                    7,
                    20_000,
                    0.05,
                    Double.NaN));
        charts.add(compared(lab, title, panel));
      }
    }
    lab.figure("aprox", 3, charts);
  }

  /** The two panels that the usual grid and limit of steps cannot decide. */
  static void closerLooks(Lab lab) {
    lab.figure(
        "aprox-closer",
        2,
        List.of(
            closerLook(
                lab,
                "Fig. 4: absolute, noise 0.5, a finer grid",
                SyntheticDesign.named("regression").withNoise(0.5, 1),
                "absolute",
                SweepPlan.grid(0.1, 100, 49),
                20_000),
            closerLook(
                lab,
                "Fig. 5: logistic, noise 0, ten times the steps",
                SyntheticDesign.named("classification").withNoise(0, 1),
                "logistic",
                SweepPlan.grid(1e-2, 1e5, 29),
                200_000)));
  }

  private static Chart closerLook(
      Lab lab, String title, SyntheticDesign design, String loss, double[] sizes, int steps) {
    FitSettings settings = Lab.single(design, FitSettings.defaults().with(Setting.LOSS, loss));
    return compared(
        lab,
        title,
        lab.sweep(
            title,
            design,
            plan(settings, "sgm,truncated,prox-point", sizes, 7, steps, 0.05, Double.NaN)));
  }

  private static Chart compared(Lab lab, String title, Lab.Panel panel) {
    lab.claim(
        title,
        "truncated and proximal steps work at more step sizes than SGM",
        panel.digest(),
        Math.min(panel.works("truncated"), panel.works("prox-point")) > panel.works("sgm"));
    return panel.chart();
  }

  static void weaklyConvex(Lab lab) {
    SyntheticDesign phase = SyntheticDesign.named("phase-retrieval");
    Lab.Panel panel =
        lab.sweep(
            "Fig. 2: phase retrieval",
            phase,
            plan(
                Lab.single(phase, FitSettings.defaults()).with(Setting.CONVEXIFY, true),
                "sgm,truncated,prox-point",
                SweepPlan.grid(1e-3, 1e5, 17),
                5,
                20_000,
                0.05,
                1));
    List<Chart> charts = new ArrayList<>(List.of(panel.chart()));
    lab.claim(
        "Fig. 2, phase retrieval",
        "SGM works in a narrow range, and the better models in a wide one",
        panel.digest(),
        Math.min(panel.works("truncated"), panel.works("prox-point")) > 2 * panel.works("sgm"));
    for (int rank : new int[] {5, 10}) {
      SyntheticDesign matrix = SyntheticDesign.named("matrix");
      String title = "Fig. 3: matrix completion, rank " + rank;
      panel =
          lab.sweep(
              title,
              matrix,
              plan(
                  Lab.single(
                      matrix, FitSettings.defaults().with(Setting.PROBLEM, "matrix:" + rank)),
                  "sgm,truncated",
                  SweepPlan.grid(10, 1e6, 6),
                  1,
                  3_000_000,
                  0.05,
                  1));
      charts.add(panel.chart());
      lab.claim(
          title,
          "truncated steps work at more step sizes than SGM",
          panel.digest(),
          panel.works("truncated") > panel.works("sgm"));
    }
    lab.figure("better-models", 3, charts);
  }

  static void bregman(Lab lab) {
    List<Chart> charts = new ArrayList<>();
    for (double noise : new double[] {0, 0.01}) {
      SyntheticDesign design = SyntheticDesign.named("simplex").withNoise(noise, 1);
      String title = "Fig. 1: simplex, noise " + Lab.number(noise);
      Lab.Panel panel =
          lab.sweep(
              title,
              design,
              plan(
                  Lab.single(design, FitSettings.defaults()),
                  "sgm,truncated,sgm/kl,truncated/kl",
                  SweepPlan.grid(1e-3, 1e3, 7),
                  2,
                  3000,
                  0.05,
                  Double.NaN));
      charts.add(panel.chart());
      lab.claim(
          title,
          "at its best step size, SGM with KL beats the truncated Euclidean model, and truncation"
              + " widens KL's range",
          panel.digest(),
          panel.fewestSteps("sgm/kl") < panel.fewestSteps("truncated")
              && panel.works("truncated/kl") > panel.works("sgm/kl"));
    }
    for (double noise : new double[] {0, 0.05}) {
      SyntheticDesign design = SyntheticDesign.named("sparse-hinge").withNoise(noise, 1);
      String title = "Fig. 2: sparse hinge, noise " + Lab.number(noise);
      Lab.Panel panel =
          lab.sweep(
              title,
              design,
              plan(
                  Lab.single(design, FitSettings.defaults()),
                  "sgm,truncated,sgm/adagrad,truncated/adagrad",
                  SweepPlan.grid(1e-2, 1e4, 13),
                  3,
                  50_000,
                  noise == 0 ? 0.05 : 0.15,
                  Double.NaN));
      charts.add(panel.chart());
      lab.claim(
          title,
          "truncation widens the range in both geometries, and AdaGrad improves the best run",
          panel.digest(),
          panel.works("truncated") > panel.works("sgm")
              && panel.works("truncated/adagrad") > panel.works("sgm/adagrad")
              && panel.fewestSteps("truncated/adagrad") < panel.fewestSteps("truncated"));
    }
    lab.figure("bregman", 2, charts);
  }
}

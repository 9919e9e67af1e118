package proxfit.benchmarks.papers;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.SampleProblem;
import proxfit.Setting;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.fit.sweep.SyntheticDesign;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.report.Chart;

/**
 * The aProx paper's examples of divergence, its linear convergence on easy problems, and its
 * theorem 2.
 */
public final class AproxTheory {
  private AproxTheory() {}

  /** The loss x⁴ / 4 of example 1. */
  public static final class Quartic implements SampleProblem {
    private static final long serialVersionUID = 1L;

    public Quartic() {}

    @Override
    public double[] start(int features) {
      return new double[] {2};
    }

    @Override
    public double evaluate(double[] parameters, double[] features, double[] gradient) {
      gradient[0] = Math.pow(parameters[0], 3);
      return Math.pow(parameters[0], 4) / 4;
    }

    @Override
    public boolean isLoss() {
      return true;
    }
  }

  static void run(Lab lab) {
    BlockBuilder one = new BlockBuilder(1, 1);
    one.add(new RowView().dense(new double[] {1}, 0, 1), 0, 1, 0);
    SweptTable.Stored row =
        new SweptTable.Stored(List.of(one.build()), List.of("x"), new double[0][]);
    FitSettings plain =
        FitSettings.defaults()
            .with(Setting.INTERCEPT, false)
            .with(Setting.STANDARDIZE, false)
            .with(Setting.DECAY, Lab.DECAY);
    lab.figure(
        "aprox-theory",
        3,
        List.of(
            example(
                lab,
                "Example 1: x⁴ / 4, first step 1",
                "SGM diverges faster than exponentially, and the truncated model converges",
                row,
                plain
                    .with(Setting.PROBLEM, "class:" + Quartic.class.getName())
                    .with(Setting.STEP, 1.0),
                200),
            example(
                lab,
                "Example 2: x² / 2, first step 30",
                "SGM grows exponentially for a time, and the truncated model never grows",
                row,
                plain
                    .with(Setting.LOSS, "squared")
                    .with(Setting.STEP, 30.0)
                    .withStart(Map.of("x", 2.0)),
                200),
            linearConvergence(lab)));
    covariance(lab);
  }

  private static Chart example(
      Lab lab, String title, String claim, SweptTable.Stored row, FitSettings settings, int steps) {
    Chart chart = new Chart(title, "step", "|x|").logarithmic(true, true);
    Map<String, Double> peaks = new HashMap<>();
    for (String method : List.of("sgm", "truncated")) {
      SteppedFit walk = row.stepped(settings.with(Setting.METHOD, method));
      List<double[]> path = new ArrayList<>();
      while (walk.steps() < steps && walk.isFinite()) {
        walk.advance(1);
        path.add(new double[] {(double) walk.steps(), Math.abs(walk.model().coefficients()[0])});
      }
      peaks.put(
          method,
          path.stream()
              .mapToDouble(point -> point[1])
              .filter(Double::isFinite)
              .max()
              .orElseThrow());
      chart.add(method, Chart.Mark.LINE, path.toArray(double[][]::new));
    }
    double sgm = requireNonNull(peaks.get("sgm"));
    double truncated = requireNonNull(peaks.get("truncated"));
    lab.claim(
        title,
        claim,
        "from 2, the largest finite size is "
            + Lab.number(sgm)
            + " for SGM and "
            + Lab.number(truncated)
            + " truncated",
        sgm > 1e10 && truncated < 2);
    return chart;
  }

  private static Chart linearConvergence(Lab lab) {
    SyntheticDesign design = SyntheticDesign.named("regression");
    SweptTable.Stored rows = new SweptTable.Drawn(design).load(0);
    Chart chart =
        new Chart(
                "Section 4.3.1: a consistent linear system",
                "step",
                "squared distance from the solution")
            .logarithmic(false, true);
    Map<String, double[][]> paths = new HashMap<>();
    for (String method : List.of("sgm", "truncated")) {
      SteppedFit walk =
          rows.stepped(
              Lab.single(design, FitSettings.defaults().with(Setting.LOSS, "absolute"))
                  .with(Setting.METHOD, method)
                  .with(Setting.STEP, 10.0));
      paths.put(
          method,
          IntStream.range(0, 40)
              .mapToObj(
                  check -> {
                    walk.advance(50);
                    return new double[] {
                      (double) walk.steps(),
                      Vec.squaredDistance(walk.model().coefficients(), rows.truth()[0])
                    };
                  })
              .toArray(double[][]::new));
      chart.add(method, Chart.Mark.LINE, requireNonNull(paths.get(method)));
    }
    double rate =
        -design.columns()
            * Lab.slope(
                Arrays.stream(requireNonNull(paths.get("truncated")))
                    .map(point -> new double[] {point[0], Math.log(point[1])})
                    .toArray(double[][]::new));
    lab.claim(
        "Section 4.3.1",
        "on a consistent system the squared error falls as (1 − C / n)^k",
        "C = "
            + Lab.number(rate)
            + "; after 2000 steps the error is "
            + Lab.number(requireNonNull(paths.get("truncated"))[39][1])
            + ", and SGM's "
            + Lab.number(requireNonNull(paths.get("sgm"))[39][1]),
        rate > 0.5);
    return chart;
  }

  private static void covariance(Lab lab) {
    SyntheticDesign design =
        SyntheticDesign.named("regression").withShape(1000, 3).withNoise(0.5, 2);
    SweptTable.Stored rows = new SweptTable.Drawn(design).load(0);
    FitResult best =
        rows.fit(design.settings(FitSettings.defaults()).with(Setting.INFERENCE, "sandwich"));
    // The rows are the population, so the theorem's covariance is their number times the sandwich.
    double[] limit =
        Vec.generate(3, j -> design.rows() * Math.pow(best.estimates().get(j).standardError(), 2));
    int steps = 20_000;
    for (String method : List.of("sgm", "truncated", "prox-point")) {
      FitSettings settings =
          rows.startingAt(
                  new double[][] {best.coefficients()}, Lab.single(design, FitSettings.defaults()))
              .with(Setting.METHOD, method)
              .with(Setting.STEP, 0.2)
              .with(Setting.ITERATE, "average");
      RealMatrix errors =
          MatrixUtils.createRealMatrix(
              Arrays.stream(Lab.seeds(300))
                  .parallel()
                  .mapToObj(
                      seed -> {
                        SteppedFit walk = rows.stepped(settings.with(Setting.SEED, seed));
                        walk.advance(steps);
                        return Vec.minus(walk.model().coefficients(), best.coefficients());
                      })
                  .toArray(double[][]::new));
      double[] ratios =
          Vec.generate(
              3,
              j ->
                  steps
                      * Math.pow(errors.getColumnVector(j).getNorm(), 2)
                      / errors.getRowDimension()
                      / limit[j]);
      lab.claim(
          "Theorem 2, " + method,
          "√k times the average's error has the sandwich covariance",
          "variance ÷ sandwich: "
              + Arrays.stream(ratios).mapToObj(Lab::number).collect(Collectors.joining(", ")),
          Arrays.stream(ratios)
              .allMatch(
                  ratio -> Math.abs(ratio - 1) < 3 * Math.sqrt(2.0 / errors.getRowDimension())));
    }
  }
}

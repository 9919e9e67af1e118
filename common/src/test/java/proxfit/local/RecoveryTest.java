package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Planted;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;

class RecoveryTest {
  private static double[] losses(String loss, Sample sample, FitResult fit) {
    double[][] vectors = Sample.vectors(fit);
    return Vec.generate(
        sample.y().length, i -> Formulas.loss(loss, sample.y()[i], sample.scores(i, vectors)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {
        "phase-retrieval 50 1 400",
        "complex-phase-retrieval 60 1 480",
        "covariance:3 30 3 900",
        "blind-deconvolution:25 50 1 400",
        "matrix:3,60 140 3 3500",
        "matrix:5,400 1000 5 50000"
      })
  void plantedSignalsAreRecoveredByDefault(String problem, int inputs, int outputs, int rows) {
    for (int seed = 0; seed < 3; seed++) {
      for (double outliers : new double[] {0, 0.1}) {
        SplittableRandom random = new SplittableRandom(seed);
        Planted planted = Planted.of(problem, inputs, outputs, random);
        FitResult fit = planted.measure(rows, outliers, random).fit(planted.settings());
        assertThat(planted.error(fit, random))
            .as("seed %d, outliers %s", seed, outliers)
            .isLessThan(outliers == 0 ? 1e-6 : 1e-3);
        assertThat(fit.converged()).isTrue();
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {
        "phase-retrieval truncated euclidean",
        "phase-retrieval prox-point euclidean",
        "complex-phase-retrieval prox-linear euclidean",
        "blind-deconvolution:10 prox-point euclidean",
        "blind-deconvolution:10 truncated adagrad",
        "matrix:1,10 prox-point euclidean",
        "matrix:1,10 truncated adagrad",
        "matrix:1,10 bundle euclidean"
      })
  void namedMethodsRecoverThemWithNoStepSize(String problem, String method, String geometry) {
    SplittableRandom random = new SplittableRandom(1);
    Planted planted = Planted.of(problem, 20, 1, random);
    FitResult fit =
        planted
            .measure(300, 0, random)
            .fit(
                planted
                    .settings()
                    .with(Setting.METHOD, method)
                    .with(Setting.GEOMETRY, geometry)
                    .with(Setting.BATCH_SIZE, 1)
                    .with(Setting.ITERATIONS, 20_000));
    assertThat(planted.error(fit, random)).isLessThan(1e-6);
  }

  @Test
  void klLeavesTheEdgeOfTheSimplexOnWhichASpectralStartLies() {
    SplittableRandom random = new SplittableRandom(2);
    Planted planted =
        new Planted("phase-retrieval", 6, new double[][] {{0.7, 0.26, 0.01, 0.01, 0.01, 0.01}});
    FitResult fit =
        planted
            .measure(100, 0, random)
            .fit(
                planted
                    .settings()
                    .withConstraints("simplex")
                    .with(Setting.METHOD, "truncated")
                    .with(Setting.GEOMETRY, "kl")
                    .with(Setting.BATCH_SIZE, 1)
                    .with(Setting.ITERATIONS, 20_000));
    assertThat(planted.error(fit, random)).isLessThan(1e-6);
  }

  @Test
  void aSparseSignalIsRetrievedFromFewerIntensities() {
    SplittableRandom random = new SplittableRandom(2);
    Planted planted =
        new Planted(
            "phase-retrieval",
            40,
            new double[][] {Vec.generate(40, j -> j % 15 == 3 ? 1 + j / 20.0 : 0)});
    FitResult fit =
        planted
            .measure(200, 0, random)
            .fit(
                planted
                    .settings()
                    .withConstraints("sparse:3")
                    .with(Setting.METHOD, "truncated")
                    .with(Setting.ITERATIONS, 2000));
    assertThat(planted.error(fit, random)).isLessThan(1e-6);
  }

  @ParameterizedTest
  @CsvSource({"absolute,true", "squared,true", "squared,false", "logistic,true", "hinge,true"})
  void conditionalValueAtRiskMatchesADirectSearch(String loss, boolean intercept) {
    Sample drawn = Sample.of(loss, 200, 1, 1, 3);
    Sample sample = new Sample(loss, drawn.x(), drawn.y(), Vec.filled(200, 1), drawn.offsets());
    DoubleBinaryOperator risk =
        (slope, level) ->
            IntStream.range(0, 200)
                .mapToDouble(
                    i ->
                        Formulas.loss(
                            loss, sample.y()[i], sample.scores(i, new double[][] {{slope, level}})))
                .sorted()
                .skip(60)
                .average()
                .orElseThrow();
    double best =
        Formulas.minimum(
            slope ->
                intercept
                    ? Formulas.minimum(level -> risk.applyAsDouble(slope, level), -5, 5)
                    : risk.applyAsDouble(slope, 0),
            -5,
            5);
    FitSettings settings =
        sample.settings().with(Setting.CVAR, 0.3).with(Setting.INTERCEPT, intercept);
    FitResult fit = sample.fit(settings);
    assertThat(fit.converged()).isTrue();
    double[] losses = Arrays.stream(losses(loss, sample, fit)).sorted().toArray();
    assertThat(fit.valueAtRisk().orElseThrow()).isCloseTo(losses[59], within(1e-12));
    assertThat(List.of(fit.objective(), risk.applyAsDouble(fit.coefficients()[0], fit.intercept())))
        .allSatisfy(value -> assertThat(value).isCloseTo(best, withinPercentage(1e-3)));
    FitResult stepped =
        sample.fit(
            settings
                .with(Setting.METHOD, "prox-linear")
                .with(Setting.ITERATIONS, 30_000)
                .with(Setting.ITERATE, "strongly-convex"));
    assertThat(stepped.objective()).isCloseTo(best, withinPercentage(1));
  }

  @ParameterizedTest
  @CsvSource({"quantile:0.8,0.9", "huber:1,0.5", "hinge,0.05", "poisson,0.99"})
  void theValueAtRiskIsTheWeightedQuantileOfTheLosses(String loss, double level) {
    Sample sample = Sample.of(loss, 3000, 2, 1, 5);
    FitResult fit =
        sample.fit(sample.settings().with(Setting.CVAR, level).with(Setting.MAX_PASSES, 30));
    double[] losses = losses(loss, sample, fit);
    DoubleUnaryOperator shareUpTo =
        bound ->
            Vec.dot(sample.weights(), Vec.generate(3000, i -> losses[i] <= bound ? 1 : 0))
                / Arrays.stream(sample.weights()).sum();
    double risk = fit.valueAtRisk().orElseThrow();
    assertThat(shareUpTo.applyAsDouble(risk + 1e-11)).isGreaterThanOrEqualTo(level);
    assertThat(shareUpTo.applyAsDouble(risk - 1e-11)).isLessThan(level);
    double excess =
        Vec.dot(sample.weights(), Vec.generate(3000, i -> Math.max(0, losses[i] - risk)))
            / Arrays.stream(sample.weights()).sum();
    assertThat(fit.objective()).isCloseTo(risk + excess / (1 - level), within(1e-10));
  }

  @ParameterizedTest
  @CsvSource({"halfspaces,auto", "balls,auto", "halfspaces,truncated", "balls,prox-point"})
  void aPointInEverySetIsFound(String problem, String method) {
    SplittableRandom random = new SplittableRandom(4);
    double[] inside = random.doubles(6, 1, 3).toArray();
    ToDoubleFunction<double[][]> size =
        pair ->
            problem.equals("balls")
                ? Math.sqrt(Vec.squaredDistance(pair[0], pair[1]))
                : Vec.dot(pair[0], pair[1]);
    LocalSolver solver = new LocalSolver(7);
    var sets = new java.util.IdentityHashMap<double[], Double>();
    for (int i = 0; i < 300; i++) {
      double[] a = Vec.generate(6, j -> 3 * random.nextGaussian());
      double bound = size.applyAsDouble(new double[][] {a, inside}) + 0.05 * random.nextDouble();
      sets.put(a, bound);
      solver.add(Vec.generate(7, j -> j < 6 ? a[j] : bound), 0);
    }
    FitSettings settings =
        FitSettings.defaults()
            .with(Setting.PROBLEM, problem)
            .with(Setting.METHOD, method)
            .withConstraints("nonnegative");
    FitResult fit =
        solver.fit(
            method.equals("auto")
                ? settings
                : settings.with(Setting.BATCH_SIZE, 1).with(Setting.ITERATIONS, 20_000));
    sets.forEach(
        (a, bound) ->
            assertThat(size.applyAsDouble(new double[][] {a, fit.coefficients()}))
                .isLessThan(bound + 1e-7));
    assertThat(fit.warnings()).isEmpty();
    assertThat(
            solver
                .fit(settings.with(Setting.METHOD, "auto").withConstraints("box:-1,0"))
                .warnings())
        .singleElement()
        .asString()
        .contains("not in every set");
  }

  @Test
  void aDictionaryIsLearnedFromSparseMixtures() {
    SplittableRandom random = new SplittableRandom(1);
    double[][] atoms =
        Arrays.stream(Planted.of("", 20, 8, random).truth())
            .map(atom -> Vec.scale(1 / Math.sqrt(Vec.dot(atom, atom)), atom))
            .toArray(double[][]::new);
    LocalSolver solver = new LocalSolver(20);
    for (int i = 0; i < 3000; i++) {
      double[] row =
          Vec.generate(20, j -> (random.nextInt(20) == 0 ? 0.1 : 0.01) * random.nextGaussian());
      for (int k : random.ints(2, 0, 8).toArray()) {
        Vec.axpy(random.nextGaussian(), atoms[k], row);
      }
      solver.add(row, 0);
    }
    FitResult fit = solver.fit(FitSettings.defaults().with(Setting.PROBLEM, "dictionary:8,0.4"));
    for (double[] atom : atoms) {
      assertThat(Vec.maxAbs(Vec.generate(8, k -> Vec.dot(atom, fit.coefficients(k)))))
          .isBetween(0.99, 1 + 1e-12);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "adam", "sgm", "truncated"})
  void aNetworkLearnsWhatNoLineCan(String method) {
    SplittableRandom random = new SplittableRandom(1);
    LocalSolver solver = new LocalSolver(2);
    for (int i = 0; i < 2000; i++) {
      double[] x = random.doubles(2, -1, 1).toArray();
      solver.add(new double[] {1000 + x[0], 50 * x[1]}, 300 + 90 * x[0] * x[1]);
    }
    FitResult fit =
        solver.fit(
            FitSettings.defaults()
                .with(Setting.PROBLEM, "network:16")
                .with(Setting.METHOD, method));
    // The best line leaves 450.
    assertThat(fit.objective()).as(fit.toString()).isLessThan(method.equals("auto") ? 2 : 45);
  }

  @Test
  void stationarityIsTheGradientOfTheEnvelope() {
    // With the one row (1, 4), the loss |x² − 4| has the prox x / (1 + 2λ) beyond its kink.
    LocalSolver solver = new LocalSolver(1).add(new double[] {1}, 4);
    FitResult fit =
        solver.fit(
            FitSettings.defaults()
                .with(Setting.LOSS, "phase-retrieval")
                .with(Setting.INTERCEPT, false)
                .with(Setting.STANDARDIZE, false)
                .with(Setting.METHOD, "sgm")
                .with(Setting.STEP, 0.01)
                .with(Setting.ITERATIONS, 1)
                .withStart(Map.of("x1", 10.0)));
    assertThat(fit.settings().get(Setting.MOREAU)).isEqualTo(0.25);
    assertThat(fit.stationarity().orElseThrow()).isCloseTo((9.8 - 9.8 / 1.5) / 0.25, within(1e-4));
  }
}

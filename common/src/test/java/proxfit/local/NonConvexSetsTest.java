package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

class NonConvexSetsTest {
  private static double bestOf(Sample sample, FitSettings settings, Stream<int[]> supports) {
    return supports
        .mapToDouble(support -> sample.columns(support).fit(settings).objective())
        .min()
        .orElseThrow();
  }

  private static Stream<int[]> subsets(int columns, int size) {
    return IntStream.range(0, 1 << columns)
        .filter(bits -> Integer.bitCount(bits) == size)
        .mapToObj(bits -> Vec.indicesWhere(columns, j -> (bits >> j & 1) == 1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "squared||0",
        "squared|nonnegative|0",
        "squared|box:-0.1,0.2|0",
        "squared|simplex|0",
        "squared|l2-ball:0.2|0",
        "squared||0.05",
        "logistic||0",
        "logistic|nonnegative|0.01",
        "poisson||0",
        "absolute||0",
        "hinge||0.01"
      })
  void theSearchFindsWhatEnumerationFinds(String loss, String set, double reg) {
    String convex = set == null ? "" : set;
    for (int seed = 0; seed < 2; seed++) {
      Sample sample = Sample.of(loss, 70, 9, 1, seed);
      FitSettings settings =
          sample
              .settings()
              .with(Setting.REG, reg)
              .with(Setting.L1_RATIO, 0.5)
              .withConstraints(Formulas.split(convex));
      String both = convex.isEmpty() ? "sparse:3" : "sparse:3&" + convex;
      FitResult fit = sample.fit(settings.withConstraints(Formulas.split(both)));
      assertThat(Formulas.isFeasible(both, fit.coefficients())).isTrue();
      assertThat(sample.objective(settings, Sample.vectors(fit)))
          .isCloseTo(bestOf(sample, settings, subsets(9, 3)), withinPercentage(1e-4));
    }
  }

  @Test
  void groupsComeAndGoTogether() {
    Sample sample = Sample.of("squared", 60, 6, 1, 3);
    FitResult fit = sample.fit(sample.settings().withConstraints("group-sparse:2:x1,x2;x3,x4,x5"));
    assertThat(fit.objective())
        .isCloseTo(
            bestOf(
                sample,
                sample.settings(),
                Stream.of(new int[] {0, 1, 2, 3, 4}, new int[] {0, 1, 5}, new int[] {2, 3, 4, 5})),
            withinPercentage(1e-8));
  }

  @Test
  void exemptColumnsDoNotCount() {
    Sample sample = Sample.of("squared", 60, 6, 1, 4);
    FitResult fit =
        sample.fit(
            sample
                .settings()
                .withConstraints("sparse:2")
                .with(Setting.EXEMPT, new String[] {"x1"}));
    assertThat(fit.objective())
        .isCloseTo(
            bestOf(sample, sample.settings(), subsets(6, 3).filter(support -> support[0] == 0)),
            withinPercentage(1e-8));
  }

  @ParameterizedTest
  @CsvSource({"squared,300,3000", "logistic,30000,300"})
  void aPlantedSupportIsFoundAmongManyColumns(String loss, int rows, int columns) {
    SplittableRandom random = new SplittableRandom(5);
    LocalSolver solver = new LocalSolver(columns);
    for (int i = 0; i < rows; i++) {
      double[] row = Vec.generate(columns, j -> random.nextGaussian());
      solver.add(row, Formulas.label(loss, row[7] - 2 * row[100] + 0.7 * row[299], random));
    }
    double[] w = solver.fit(FitSettings.defaults().withConstraints("sparse:3")).coefficients();
    assertThat(Vec.indicesWhere(columns, j -> w[j] != 0)).containsExactly(7, 100, 299);
  }

  @Test
  void eachClassHasItsOwnSupport() {
    SplittableRandom random = new SplittableRandom(6);
    LocalSolver solver = new LocalSolver(6);
    for (int i = 0; i < 600; i++) {
      double[] row = Vec.generate(6, j -> random.nextGaussian());
      solver.add(
          row, Vec.largest(Vec.generate(3, k -> 2 * row[2 * k] + random.nextGaussian()), 1)[0]);
    }
    FitResult fit =
        solver.fit(
            FitSettings.defaults().with(Setting.LOSS, "softmax").withConstraints("sparse:1"));
    for (int k = 0; k < 3; k++) {
      double[] w = fit.coefficients(k);
      assertThat(Vec.indicesWhere(6, j -> w[j] != 0)).containsExactly(2 * k);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"softmax", "multiclass-hinge"})
  void noNearbyMatrixOfTheSameRankIsBetter(String loss) {
    Sample sample = Sample.of(loss, 300, 5, 1, 7);
    FitSettings settings = sample.settings().with(Setting.REG, 0.01).withConstraints("rank:1");
    FitResult fit = sample.fit(settings);
    double[][] vectors = Sample.vectors(fit);
    assertThat(fit.converged()).isTrue();
    assertThat(
            new SingularValueDecomposition(
                    MatrixUtils.createRealMatrix(vectors).getSubMatrix(0, 2, 0, 4))
                .getSingularValues()[1])
        .isLessThan(1e-12);
    SplittableRandom random = new SplittableRandom(8);
    Regularizer rankOne = Formulas.regularizer("rank:1", Vec.filled(5, 1), 0, 0, 3);
    for (double distance = 0.3; distance > 1e-5; distance /= 1.1) {
      double[] flat =
          rankOne.project(
              Vec.plus(
                  Arrays.stream(vectors).flatMapToDouble(Arrays::stream).toArray(),
                  distance,
                  random.doubles(18, -1, 1).toArray()));
      double[][] rival =
          IntStream.range(0, 3)
              .mapToObj(k -> Arrays.copyOfRange(flat, 6 * k, 6 * k + 6))
              .toArray(double[][]::new);
      assertThat(sample.objective(settings, rival)).isGreaterThan(fit.objective() * (1 - 1e-6));
    }
  }
}

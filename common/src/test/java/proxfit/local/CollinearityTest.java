package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;

/** Columns that repeat each other, exactly or nearly. */
class CollinearityTest {
  private static final MathContext DIGITS = new MathContext(80);

  private static Sample unweighted(String loss, double[][] x, double[] y) {
    return new Sample(loss, x, y, Vec.filled(y.length, 1), new double[y.length]);
  }

  private static Sample polynomial(String loss, int rows, int degree, double from, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] t = random.doubles(rows, -1, 1).toArray();
    return unweighted(
        loss,
        Arrays.stream(t)
            .mapToObj(u -> Vec.generate(degree, d -> Math.pow(from + u, d + 1)))
            .toArray(double[][]::new),
        Vec.generate(rows, i -> Formulas.label(loss, Math.sin(6 * t[i]), random)));
  }

  /** The normal equations in 80 digits: the estimates, intercept first, and their errors. */
  private static double[][] exactLeastSquares(Sample sample) {
    int size = sample.x()[0].length + 1;
    BigDecimal[][] sums = new BigDecimal[size + 1][size + 1];
    Arrays.stream(sums).forEach(row -> Arrays.fill(row, BigDecimal.ZERO));
    for (int i = 0; i < sample.y().length; i++) {
      BigDecimal[] row = new BigDecimal[size + 1];
      for (int j = 0; j <= size; j++) {
        row[j] = new BigDecimal(j == 0 ? 1 : j < size ? sample.x()[i][j - 1] : sample.y()[i]);
      }
      for (int j = 0; j <= size; j++) {
        for (int k = 0; k <= size; k++) {
          sums[j][k] = sums[j][k].add(row[j].multiply(row[k]), DIGITS);
        }
      }
    }
    // Gauss-Jordan in place leaves the inverse, the estimates and the residual squares.
    for (int p = 0; p < size; p++) {
      BigDecimal pivot = sums[p][p];
      sums[p][p] = BigDecimal.ONE;
      for (int k = 0; k <= size; k++) {
        sums[p][k] = sums[p][k].divide(pivot, DIGITS);
      }
      for (int j = 0; j <= size; j++) {
        BigDecimal factor = j == p ? BigDecimal.ZERO : sums[j][p];
        sums[j][p] = j == p ? sums[p][p] : BigDecimal.ZERO;
        for (int k = 0; k <= size; k++) {
          sums[j][k] = sums[j][k].subtract(factor.multiply(sums[p][k]), DIGITS);
        }
      }
    }
    double variance = sums[size][size].doubleValue() / (sample.y().length - size);
    return new double[][] {
      Vec.generate(size, j -> sums[j][size].doubleValue()),
      Vec.generate(size, j -> Math.sqrt(variance * sums[j][j].doubleValue()))
    };
  }

  private static void assertDigits(double[] actual, double[] expected, double tolerance) {
    assertThat(Vec.generate(expected.length, j -> actual[j] / expected[j]))
        .containsExactly(Vec.filled(expected.length, 1), within(tolerance));
  }

  private static double[] interceptFirst(FitResult fit) {
    return DoubleStream.concat(DoubleStream.of(fit.intercept()), Arrays.stream(fit.coefficients()))
        .toArray();
  }

  @ParameterizedTest
  @CsvSource({"80,2,3,1", "80,5,1,1", "80,10,2,1", "80,10,2,3", "80,4,100,2", "9000,8,3,4"})
  void polynomialsHaveTheDigitsOfAnExactSolverWithAndWithoutErrors(
      int rows, int degree, double from, int partitions) {
    Sample sample = polynomial("squared", rows, degree, from, degree);
    double[][] exact = exactLeastSquares(sample);
    FitSettings settings = sample.settings().with(Setting.PARTITIONS, partitions);
    FitResult inferred = sample.fit(settings.with(Setting.INFERENCE, "classical"));
    for (FitResult fit : List.of(sample.fit(settings), sample.fitSparse(settings), inferred)) {
      assertDigits(interceptFirst(fit), exact[0], 1e-10);
      assertThat(fit.stopReason()).isEqualTo("optimal");
      assertThat(fit.warnings()).noneMatch(warning -> warning.contains("Aliased"));
    }
    assertDigits(
        inferred.estimates().stream().mapToDouble(Estimate::standardError).toArray(),
        exact[1],
        1e-9);
  }

  /** Powers of t and of t + 2 span the same functions. */
  @ParameterizedTest
  @ValueSource(strings = {"logistic", "poisson", "huber:1", "quantile:0.3", "softmax"})
  void everyLossFindsTheOptimumOfWellConditionedColumns(String loss) {
    Sample awkward = polynomial(loss, 400, 10, 2, 1);
    FitResult fit = awkward.fit(awkward.settings());
    double optimum = polynomial(loss, 400, 10, 0, 1).fit(awkward.settings()).objective();
    assertThat(fit.converged()).isTrue();
    assertThat(fit.objective()).isCloseTo(optimum, within(1e-6 * optimum));
    assertThat(awkward.objective(awkward.settings(), Sample.vectors(fit)))
        .isCloseTo(optimum, within(1e-6 * optimum));
    assertThat(fit.warnings()).singleElement().asString().contains("'x10'", "last digits");
  }

  @Test
  void aWellConditionedTablePaysOnlyForASample() {
    Sample sample = Sample.of("squared", 50_000, 8, 1, 1);
    assertThat(
            sample.fit(sample.settings()).passes()
                - sample.fit(sample.settings().with(Setting.REG, 1e-12)).passes())
        .isBetween(0.0, 0.05);
  }

  private static Sample withTotal(Sample plain) {
    return new Sample(
        plain.loss(),
        Arrays.stream(plain.x())
            .map(row -> new double[] {row[0], row[1], row[2], row[0] + 0.1 * row[2]})
            .toArray(double[][]::new),
        plain.y(),
        plain.weights(),
        plain.offsets());
  }

  @ParameterizedTest
  @CsvSource({
    "squared,300,1",
    "squared,20000,1",
    "logistic,300,1",
    "poisson,5000,0.1",
    "absolute,300,1",
    "softmax,300,1"
  })
  void anAliasedTermIsNamedAndHeldAtZeroUnasked(String loss, int rows, double density) {
    Sample plain = Sample.of(loss, rows, 3, density, 2);
    FitResult fit = withTotal(plain).fitSparse(plain.settings());
    assertThat(fit.warnings())
        .containsExactly("Aliased: 'x4' is a combination of earlier terms, so it is held at zero.");
    assertThat(fit.coefficients())
        .containsExactly(
            Arrays.copyOf(plain.fit(plain.settings()).coefficients(), 4), within(1e-5));
    assertThat(fit.coefficients()[3]).isZero();
  }

  @Test
  void itIsNamedUnderConstraintsNamedMethodsAndExemptions() {
    Sample sample = withTotal(Sample.of("squared", 300, 3, 1, 2));
    FitSettings ridge = sample.settings().with(Setting.REG, 0.1);
    for (FitSettings settings :
        List.of(
            sample.settings().withConstraints("nonnegative"),
            sample.settings().withConstraints("simplex"),
            sample.settings().with(Setting.METHOD, "truncated").with(Setting.STANDARDIZE, false),
            ridge.with(Setting.EXEMPT, new String[] {"x1,x3,x4"}))) {
      FitResult fit = sample.fit(settings);
      assertThat(fit.warnings())
          .filteredOn(warning -> warning.startsWith("Aliased: 'x"))
          .hasSize(1);
      double penalty =
          settings.get(Setting.REG) / 2 * Math.pow(sample.deviation(1) * fit.coefficients()[1], 2);
      assertThat(sample.objective(sample.settings(), Sample.vectors(fit)) + penalty)
          .isCloseTo(fit.objective(), within(1e-12));
    }
    assertThat(sample.fit(ridge).warnings()).isEmpty();
  }

  @Test
  void moreTermsThanRowsAreSaidToBeSo() {
    Sample sample = Sample.of("squared", 10, 12, 1, 2);
    assertThat(sample.fit(sample.settings()).warnings())
        .singleElement()
        .asString()
        .contains("more terms with no penalty than rows");
  }

  /** The last column is a region of the first 100 postcodes, or cuts across them. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void nestedLevelsAreFoundInAWideTable(boolean nested) {
    int codes = 2500;
    SplittableRandom random = new SplittableRandom(1);
    LocalSolver solver = new LocalSolver(codes + 1);
    for (int i = 0; i < 6 * codes; i++) {
      int code = i % (codes + 1);
      int[] stored =
          IntStream.concat(
                  IntStream.of(code).filter(j -> j < codes),
                  IntStream.of(codes).limit((nested ? code < 100 : random.nextBoolean()) ? 1 : 0))
              .toArray();
      solver.addSparse(stored, Vec.filled(stored.length, 1), random.nextGaussian(), 1, 0);
    }
    List<String> warnings = solver.fit(FitSettings.defaults()).warnings();
    assertThat(warnings)
        .hasSize(nested ? 1 : 0)
        .allMatch(
            warning ->
                warning.matches(
                    "Aliased: 'x2501', .* and 81 more are combinations of each other.*"));
  }

  @Test
  void onlyTheLevelThatRunsAwayIsNamed() {
    LocalSolver solver = new LocalSolver(List.of("g=b", "g=c"));
    IntStream.range(0, 60)
        .forEach(
            i ->
                solver.add(
                    new double[] {i % 3 == 1 ? 1 : 0, i % 3 == 2 ? 1 : 0}, i % 3 == 2 ? 1 : i % 2));
    assertThat(solver.fit(FitSettings.defaults()).warnings())
        .singleElement()
        .asString()
        .contains("coefficients of 'g=c' have");
  }

  @Test
  void itIsNamedBesideIllConditionedColumnsToo() {
    Sample powers = polynomial("logistic", 400, 8, 2, 1);
    LocalSolver solver = new LocalSolver(9);
    for (int i = 0; i < 400; i++) {
      double[] row = Arrays.copyOf(powers.x()[i], 9);
      row[8] = i % 10 == 0 ? powers.y()[i] : 0;
      solver.add(row, powers.y()[i]);
    }
    assertThat(solver.fit(FitSettings.defaults()).warnings())
        .anyMatch(warning -> warning.contains("separable") && warning.contains("'x9'"));
  }
}

package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;

class InferenceTest {
  private static List<String[]> resource(String name) throws IOException {
    return Files.readAllLines(Path.of("src/test/resources/inference", name)).stream()
        .skip(1)
        .map(line -> line.split(",", -1))
        .toList();
  }

  static Stream<Arguments> references() throws IOException {
    return resource("statsmodels.csv").stream()
        .map(
            cells ->
                Arguments.of(
                    cells[0],
                    cells[1],
                    Boolean.valueOf(cells[2]),
                    Boolean.valueOf(cells[3]),
                    Boolean.valueOf(cells[4]),
                    Arrays.stream(cells).skip(5).mapToDouble(Double::parseDouble).toArray()));
  }

  private static Sample table(String loss, boolean weighted) throws IOException {
    return table(loss, weighted, weighted || loss.equals("poisson"));
  }

  private static Sample table(String loss, boolean weighted, boolean offset) throws IOException {
    double[][] rows =
        resource("table.csv").stream()
            .map(cells -> Arrays.stream(cells).mapToDouble(Double::parseDouble).toArray())
            .toArray(double[][]::new);
    int label =
        5
            + List.of("squared", "logistic", "poisson", "gamma", "softmax")
                .indexOf(loss.replace("tweedie:1.5", "poisson"));
    return new Sample(
        loss,
        Arrays.stream(rows).map(row -> Arrays.copyOf(row, 3)).toArray(double[][]::new),
        Vec.generate(rows.length, i -> rows[i][label]),
        Vec.generate(rows.length, i -> weighted ? rows[i][3] : 1),
        Vec.generate(rows.length, i -> offset ? rows[i][4] : 0));
  }

  private static FitSettings classical(Sample sample) {
    return sample.settings().with(Setting.INFERENCE, "classical");
  }

  private static double[] numbers(List<Estimate> estimates) {
    return estimates.stream()
        .flatMapToDouble(
            e ->
                DoubleStream.of(
                    e.estimate(),
                    e.standardError(),
                    e.statistic(),
                    e.pValue(),
                    e.lower(),
                    e.upper()))
        .toArray();
  }

  private static void assertClose(double[] actual, double[] expected) {
    assertThat(actual).hasSameSizeAs(expected);
    IntStream.range(0, actual.length)
        .forEach(
            i ->
                assertThat(actual[i])
                    .as("number " + i)
                    .isCloseTo(expected[i], within(1e-6 * Math.abs(expected[i]))));
  }

  private static Sample withColumn(Sample sample, int at, ToDoubleFunction<double[]> value) {
    double[][] x =
        Arrays.stream(sample.x())
            .map(
                row ->
                    Vec.generate(
                        row.length + 1,
                        j -> j == at ? value.applyAsDouble(row) : row[j < at ? j : j - 1]))
            .toArray(double[][]::new);
    return new Sample(sample.loss(), x, sample.y(), sample.weights(), sample.offsets());
  }

  @ParameterizedTest(name = "{0} {1} intercept={2} weighted={3} offset={4}")
  @MethodSource("references")
  void everyNumberMatchesStatsmodels(
      String loss,
      String kind,
      boolean intercept,
      boolean weighted,
      boolean offset,
      double[] expected)
      throws IOException {
    Sample plain = table(loss, weighted, offset);
    FitSettings settings =
        plain
            .settings()
            .with(Setting.INFERENCE, kind)
            .with(Setting.INTERCEPT, intercept)
            .with(Setting.PARTITIONS, 3);
    assertClose(numbers(plain.fit(settings).estimates()), expected);
    FitResult aliased = withColumn(plain, 2, row -> 2 * row[0] - row[1]).fit(settings);
    assertThat(aliased.warnings()).singleElement().asString().startsWith("Aliased: 'x3' is");
    assertClose(numbers(aliased.estimates()), expected);
  }

  @ParameterizedTest
  @CsvSource({
    "squared,classical",
    "logistic,classical",
    "poisson,classical",
    "gamma,classical",
    "huber:1,classical",
    "squared,sandwich",
    "logistic,sandwich",
    "poisson,sandwich",
    "gamma,sandwich",
    "huber:1,sandwich"
  })
  void intervalsCoverTheTruth(String loss, String kind) {
    double[] truth = {0.3, 0.5, -0.4, 0};
    SplittableRandom random = new SplittableRandom(11);
    int covered = 0;
    int repetitions = 400;
    for (int repetition = 0; repetition < repetitions; repetition++) {
      LocalSolver solver = new LocalSolver(3);
      for (int i = 0; i < 500; i++) {
        double[] x = Vec.generate(3, j -> random.nextGaussian());
        double score = truth[0] + Vec.dot(x, Arrays.copyOfRange(truth, 1, 4));
        // The sandwich has to cope with noise that depends on a feature.
        double spread = kind.equals("sandwich") ? 0.3 + Math.abs(x[0]) : 1;
        solver.add(
            x,
            switch (loss) {
              case "logistic" -> random.nextDouble() < 1 / (1 + Math.exp(-score)) ? 1 : 0;
              case "poisson" ->
                  DoubleStream.iterate(
                          random.nextExponential(),
                          time -> time < Math.exp(score),
                          time -> time + random.nextExponential())
                      .count();
              case "gamma" ->
                  Math.exp(score) * (random.nextExponential() + random.nextExponential()) / 2;
              default -> score + spread * random.nextGaussian();
            });
      }
      List<Estimate> estimates =
          solver
              .fit(FitSettings.defaults().with(Setting.LOSS, loss).with(Setting.INFERENCE, kind))
              .estimates();
      for (int j = 0; j < truth.length; j++) {
        covered +=
            estimates.get(j).lower() <= truth[j] && truth[j] <= estimates.get(j).upper() ? 1 : 0;
      }
    }
    assertThat(covered / (4.0 * repetitions)).isBetween(0.93, 0.97);
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "poisson", "softmax"})
  void aliasedColumnsAreNamedAndChangeNothingElse(String loss) throws IOException {
    Sample plain = table(loss, false);
    Sample repeated = withColumn(withColumn(plain, 2, row -> 3 + 2 * row[0] - row[1]), 0, row -> 7);
    FitResult fit = repeated.fit(classical(plain));
    assertThat(fit.warnings()).singleElement().asString().startsWith("Aliased: 'x1', 'x4' are");
    assertThat(fit.coefficients()[3]).isZero();
    assertClose(numbers(fit.estimates()), numbers(plain.fit(classical(plain)).estimates()));
  }

  @Test
  void aConstantColumnGetsTheInterceptsError() throws IOException {
    Sample plain = table("poisson", true);
    assertClose(
        numbers(
            withColumn(plain, 0, row -> 1)
                .fit(classical(plain).with(Setting.INTERCEPT, false))
                .estimates()),
        numbers(plain.fit(classical(plain)).estimates()));
  }

  @Test
  void sparseRowsGiveWhatDenseOnesDo() {
    Sample sample = Sample.of("logistic", 2000, 30, 0.1, 3);
    FitSettings settings = sample.settings().with(Setting.INFERENCE, "sandwich");
    assertClose(
        numbers(sample.fitSparse(settings).estimates()), numbers(sample.fit(settings).estimates()));
  }

  @Test
  void selectedAndBoundedTermsAreTreatedAsGivenAndSaySo() throws IOException {
    Sample sample = table("squared", true);
    FitResult selected = sample.fit(classical(sample).withConstraints("sparse:2"));
    int[] support = Vec.indicesWhere(3, j -> selected.coefficients()[j] != 0);
    assertClose(
        numbers(selected.estimates()),
        numbers(sample.columns(support).fit(classical(sample)).estimates()));
    assertThat(selected.warnings()).singleElement().asString().contains("p-values are too small");
    FitResult bounded = sample.fit(classical(sample).withConstraints("bounds:x2=0,inf"));
    assertClose(
        numbers(bounded.estimates()),
        numbers(sample.columns(0, 2).fit(classical(sample)).estimates()));
    assertThat(bounded.warnings()).singleElement().asString().contains("at a bound");
    FitResult roomy = sample.fit(classical(sample).withConstraints("l2-ball:1000"));
    assertClose(numbers(roomy.estimates()), numbers(sample.fit(classical(sample)).estimates()));
    assertThat(roomy.warnings()).isEmpty();
  }

  @Test
  void errorsThatWouldMisleadAreLeftOutOrRefused() throws IOException {
    Sample sample = table("squared", false);
    Map.of(
            "penalty",
            classical(sample).with(Setting.REG, 0.1),
            "edge",
            classical(sample).withConstraints("l2-ball:0.1"),
            "edge of",
            classical(sample).withConstraints("l1-ball:0.1"))
        .forEach(
            (reason, settings) -> {
              FitResult fit = sample.fit(settings);
              assertThat(fit.estimates()).isEmpty();
              assertThat(fit.warnings())
                  .singleElement()
                  .asString()
                  .contains("no standard errors", reason);
            });
    assertThatThrownBy(() -> sample.fit(classical(sample).with(Setting.LOSS, "absolute")))
        .hasMessageContaining("no classical errors");
    assertThatThrownBy(() -> sample.fit(classical(sample).with(Setting.METHOD, "sgm")))
        .hasMessageContaining("needs method auto");
  }
}

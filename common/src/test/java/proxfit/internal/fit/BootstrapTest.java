package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static proxfit.internal.fit.Simulated.errors;
import static proxfit.internal.fit.Simulated.estimate;
import static proxfit.internal.fit.Simulated.fit;
import static proxfit.internal.fit.Simulated.formula;
import static proxfit.internal.fit.Simulated.remote;
import static proxfit.internal.fit.Simulated.table;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.Estimate;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.Route;

class BootstrapTest {
  private static final CellTable UNEVEN = uneven(600, 1, 600);

  /** The slope of x is 2, and the noise grows with x. A cluster shares a part of both. */
  private static CellTable uneven(int rows, long seed, int clusters) {
    double[][] shared =
        new SplittableRandom(~seed)
            .splits(clusters)
            .map(own -> new double[] {own.nextGaussian(), own.nextGaussian()})
            .toArray(double[][]::new);
    return table(
        "x,z,site,y,count",
        rows,
        seed,
        (i, random) -> {
          double x = shared[i % clusters][0] / 2 + random.nextDouble(-1, 1);
          double noise = (0.5 + Math.abs(x)) * random.nextGaussian() + shared[i % clusters][1];
          return new Object[] {
            x,
            random.nextGaussian(),
            i % clusters,
            1 + 2 * x + noise,
            Math.floor(Math.exp(x / 2 + noise / 3))
          };
        });
  }

  private static FitSettings bootstrap(String text, int replicates) {
    return formula(text).with(Setting.INFERENCE, "bootstrap:" + replicates);
  }

  @ParameterizedTest
  @CsvSource({"squared,0", "squared,50", "quantile:0.5,0"})
  void intervalsCoverAsTheySay(String loss, int clusters) {
    int trials = 600;
    long covered =
        IntStream.range(0, trials)
            .parallel()
            .filter(
                trial -> {
                  FitSettings settings =
                      bootstrap("y ~ x", loss.equals("squared") ? 99 : 39)
                          .with(Setting.LOSS, loss)
                          .with(Setting.CONFIDENCE, 0.9)
                          .with(Setting.SEED, (long) trial);
                  Estimate slope =
                      estimate(
                          fit(
                              uneven(200, trial, clusters > 0 ? clusters : 200),
                              clusters > 0 ? settings.with(Setting.CLUSTER, "site") : settings),
                          "x");
                  return slope.lower() <= 2 && 2 <= slope.upper();
                })
            .count();
    assertThat((double) covered / trials).isBetween(0.87, 0.93);
  }

  @ParameterizedTest
  @CsvSource({
    "y ~ x + z,squared",
    "count ~ x + z,poisson",
    "y ~ x + z,huber:1",
    "y ~ x + z | I(z > 0),squared"
  })
  void errorsApproachTheSandwichs(String text, String loss) {
    FitSettings settings = bootstrap(text, 600).with(Setting.LOSS, loss);
    double[] expected = errors(fit(UNEVEN, settings.with(Setting.INFERENCE, "sandwich")));
    double[] found = errors(fit(UNEVEN, settings));
    assertThat(found).hasSameSizeAs(expected);
    IntStream.range(0, found.length)
        .forEach(j -> assertThat(found[j]).isCloseTo(expected[j], withinPercentage(10)));
  }

  @Test
  void identicalRowsAreDrawnApartAndAsTheirFrequencyIs() {
    FitSettings settings = bootstrap("y ~ x", 1000).with(Setting.LOSS, "squared");
    double expected = Math.sqrt(2 * 0.25 / 200);
    assertThat(
            estimate(
                    fit(
                        table("x,y", 400, 1, (i, random) -> new Object[] {i % 2, i / 2 % 2}),
                        settings),
                    "x")
                .standardError())
        .isCloseTo(expected, withinPercentage(8));
    assertThat(
            estimate(
                    fit(
                        table("x,y,n", 4, 1, (i, random) -> new Object[] {i % 2, i / 2 % 2, 100}),
                        settings.with(Setting.FREQUENCY, "n")),
                    "x")
                .standardError())
        .isCloseTo(expected, withinPercentage(8));
  }

  @ParameterizedTest
  @CsvSource({"poisson,nonnegative", "poisson,sparse:1", "quantile:0.8,l2-ball:0.3"})
  void neitherTheOrderOfTheRowsNorTheirPlaceChangesAReplicate(String loss, String set) {
    FitSettings settings =
        bootstrap("count ~ x + z", 30).with(Setting.LOSS, loss).withConstraints(set);
    List<Object[]> shuffled = new ArrayList<>(UNEVEN.rows());
    Collections.shuffle(shuffled, new Random(1));
    Fit far = remote(new CellTable(UNEVEN.names(), shuffled), settings);
    assertThat(errors(far))
        .isNotEmpty()
        .containsExactly(errors(fit(UNEVEN, settings)), within(1e-5));
    assertThat(far.rounds())
        .as("shared passes")
        .isLessThan(5 * remote(UNEVEN, settings.with(Setting.INFERENCE, "none")).rounds());
  }

  @Test
  void sharedCurvatureGivesWhatFitsOfTheirOwnDo() {
    FitSettings settings = bootstrap("count ~ x + z", 40).with(Setting.LOSS, "poisson");
    Fit modelled = fit(UNEVEN, settings);
    Fit apart = UNEVEN.fit(settings, false, new Limits(2, 1 << 20, 1 << 20, 20_000, 50, 1e9));
    assertThat(modelled.route()).contains(Route.MODELLED_REPLICATES);
    assertThat(apart.route()).contains(Route.BOOTSTRAP).doesNotContain(Route.MODELLED_REPLICATES);
    assertThat(errors(modelled)).containsExactly(errors(apart), within(1e-4));
  }

  @Test
  void choicesAreCountedAndABoundIsNamed() {
    CellTable twins =
        table(
            "x,a,b,y",
            200,
            2,
            (i, random) -> {
              double x = random.nextGaussian();
              return new Object[] {
                x, random.nextGaussian(), random.nextGaussian(), 3 * x + random.nextGaussian()
              };
            });
    Map<String, Double> chosen =
        fit(twins, bootstrap("y ~ x + a + b", 100).withConstraints("sparse:2"))
            .selectionFrequencies();
    assertThat(chosen.get("x")).isEqualTo(1);
    assertThat(chosen.get("a"))
        .isStrictlyBetween(0.0, 1.0)
        .isCloseTo(1 - chosen.get("b"), within(1e-12));
    Fit lasso =
        fit(
            twins,
            bootstrap("y ~ x + a + b", 100).with(Setting.REG, 0.1).with(Setting.L1_RATIO, 1.0));
    assertThat(estimate(lasso, "a").selectionFrequency())
        .hasValue(lasso.selectionFrequencies().get("a"));
    assertThat(lasso.selectionFrequencies().get("a")).isStrictlyBetween(0.0, 0.8);
    Fit bound = fit(twins, bootstrap("y ~ x + a", 100).withConstraints("bounds:x=0,2.95"));
    assertThat(estimate(bound, "x").upper()).isCloseTo(2.95, within(1e-12));
    assertThat(bound.warnings().toString()).contains("at a bound");
  }
}

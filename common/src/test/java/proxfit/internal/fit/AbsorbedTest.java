package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.ProxfitException;
import proxfit.Setting;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.Route;

/** Absorbed effects and instruments, against fixest and against the same levels as categories. */
class AbsorbedTest {
  private static final Path FOLDER = Path.of("src/test/resources/absorbed");

  /** With these, a hundred levels stay on the executors, and graphs are whole or thinned. */
  private static final Limits SMALL = new Limits(30, 1 << 24, 200, 20_000, 50, 1);

  private static final Limits TINY = new Limits(30, 1 << 24, 12, 20_000, 50, 1);

  private static CellTable panel() throws IOException {
    return CellTable.of(Files.readAllLines(FOLDER.resolve("panel.csv")));
  }

  private static FitSettings settings(String formula, String loss, String given) {
    return RoutesTest.settings(loss, given).with(Setting.FORMULA, formula);
  }

  private static Map<String, Double> numbers(Fit fit) {
    Map<String, Double> all = new HashMap<>(fit.statistics());
    all.put(FitResult.INTERCEPT, fit.intercept());
    IntStream.range(0, fit.featureNames().size())
        .forEach(j -> all.put(fit.featureNames().get(j), fit.coefficients()[j]));
    fit.estimates().forEach(own -> all.put("error " + own.term(), own.standardError()));
    fit.estimates().forEach(own -> all.put("p " + own.term(), own.pValue()));
    return all;
  }

  static Stream<Arguments> fixest() throws IOException {
    return Files.readAllLines(FOLDER.resolve("fixest.tsv")).stream()
        .flatMap(
            line -> Stream.of(Limits.USUAL, SMALL, TINY).map(limits -> Arguments.of(line, limits)));
  }

  @ParameterizedTest
  @MethodSource("fixest")
  void anUnbalancedAndDisconnectedPanelAgreesWithFixest(String line, Limits limits)
      throws IOException {
    String[] cells = line.split("\t", -1);
    String errors =
        cells[2].equals("none")
            ? ""
            : cells[2].matches("classical|sandwich")
                ? "inference=" + cells[2]
                : "inference=cluster cluster=" + cells[2];
    Fit fit =
        panel().fit(settings(cells[0], cells[1], errors), Boolean.parseBoolean(cells[3]), limits);
    assertThat(fit.converged()).isTrue();
    Map<String, Double> found = numbers(fit);
    for (int c = 4; c < cells.length; c += 2) {
      double expected = Double.parseDouble(cells[c + 1]);
      // fixest refers a sandwich to Student's distribution, and proxfit to the normal one.
      if (!(cells[c].startsWith("p ") && cells[2].equals("sandwich"))) {
        double share = cells[1].equals("squared") ? 1e-6 : 1e-5;
        assertThat(found.get(cells[c]))
            .as("%s of %s", cells[c], List.of(cells).subList(0, 4))
            .isCloseTo(expected, within(share * Math.max(0.01, Math.abs(expected))));
      }
    }
    if (cells[0].contains("worker + firm") && !limits.equals(Limits.USUAL)) {
      assertThat(fit.route())
          .contains(
              Route.ABSORBED,
              Route.LOCAL_FACTOR,
              Route.SHUFFLE_BY_LEVEL,
              Route.LAPLACIAN,
              Route.EXECUTORS);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "y ~ x + z + kind | squared | inference=classical",
        "y ~ x + z + I(2 * x - z) + e | squared | inference=classical",
        "y ~ x + z + e | squared | constraint=linear:x+z=0.5 inference=classical",
        "y ~ x + z + e | squared | constraint=bounds:z=0,1",
        "y ~ x + z + e | huber:1 | inference=classical",
        "y ~ x + z | huber:0.1 |",
        "y ~ spline(x, 8) + z | squared |",
        "y ~ x + (1 / kind) | squared |",
        "y ~ 1 | squared |",
        "cost ~ x + z + e | gamma | constraint=linear:x-z<=0.4",
        "cost ~ x + z | gamma | inference=classical",
        "cost ~ x + z | tweedie:1.5 | inference=classical",
        "cost ~ x + z | poisson | constraint=bounds:x=1,2"
      })
  void theEffectsAreThoseOfCategories(String slopes, String loss, String options)
      throws IOException {
    String formula = slopes.replace("1 / kind", "1 | kind");
    String given = options == null ? "" : options;
    CellTable panel = panel();
    Fit expected =
        panel.fit(
            settings(formula + " + C(worker) + C(year)", loss, given).with(Setting.TOL, 1e-13),
            true,
            Limits.USUAL);
    double tolerance = expected.plan().objective().smooths() ? 2e-3 : 1e-5;
    for (Limits limits : List.of(Limits.USUAL, SMALL)) {
      Fit fit = panel.fit(settings(formula + " | worker + year", loss, given), true, limits);
      assertThat(fit.converged()).isTrue();
      assertThat(fit.objective())
          .isCloseTo(expected.objective(), within(tolerance * tolerance * 100));
      Map<String, Double> found = numbers(fit);
      found.keySet().removeIf(name -> name.matches("\\(intercept\\)|withinR2"));
      found.forEach(
          (name, value) ->
              assertThat(value)
                  .as(name)
                  .isCloseTo(
                      numbers(expected).get(name),
                      within(tolerance * Math.max(1, Math.abs(value)))));
      // Huber's loss leaves a level of two far rows a range of effects.
      if (!loss.startsWith("huber")) {
        assertThat(panel.predictions(fit))
            .containsExactly(panel.predictions(expected), within(100 * tolerance));
      }
    }
  }

  @Test
  void aSparseModelIsTheBestOfItsSize() throws IOException {
    List<String> terms = List.of("x", "z", "e", "q1", "q2");
    for (String loss : List.of("squared", "gamma")) {
      CellTable panel = panel();
      double best =
          terms.stream()
              .flatMap(
                  one ->
                      terms.stream()
                          .filter(other -> other.compareTo(one) > 0)
                          .map(other -> one + " + " + other))
              .mapToDouble(
                  pair ->
                      panel
                          .fit(
                              settings(
                                  "cost ~ " + pair + " + C(worker) + C(year)", loss, "tol=1e-12"),
                              false,
                              Limits.USUAL)
                          .objective())
              .min()
              .orElseThrow();
      assertThat(
              panel
                  .fit(
                      settings(
                          "cost ~ " + String.join(" + ", terms) + " | worker + year",
                          loss,
                          "constraint=sparse:2"),
                      false,
                      SMALL)
                  .objective())
          .isCloseTo(best, within(1e-8));
    }
  }

  @Test
  void aLassoLeavesTheEffectsFree() throws IOException {
    Fit expected =
        panel()
            .fit(
                settings(
                    "y ~ x + z + e + C(worker)",
                    "squared",
                    "reg=0.2 l1-ratio=1 tol=1e-13 exempt=worker"),
                true,
                Limits.USUAL);
    Fit fit =
        panel()
            .fit(settings("y ~ x + z + e | worker", "squared", "reg=0.2 l1-ratio=1"), true, SMALL);
    assertThat(fit.coefficients())
        .contains(0)
        .containsExactly(Arrays.copyOf(expected.coefficients(), 3), within(1e-6));
  }

  @Test
  void anExplainedColumnAndSeparatedLevelsAreNamed() throws IOException {
    Fit fit =
        panel()
            .fit(
                settings(
                    "count ~ I(year > 2003) + x | worker + year", "poisson", "inference=classical"),
                false,
                SMALL);
    assertThat(fit.estimates()).map(Estimate::term).containsExactly("x");
    assertThat(fit.coefficients()[0]).isZero();
    assertThat(fit.warnings())
        .hasSize(2)
        .contains("The absorbed effects explain 'I(year > 2003)', so it is dropped.")
        .anyMatch(note -> note.matches("Dropped \\d+ levels of 'worker' .*"));
  }

  @Test
  void aTermThatSeparatesIsReported() throws IOException {
    Fit fit =
        panel()
            .fit(settings("count ~ x + I(count == 0 & z > 1) | firm", "poisson", ""), false, SMALL);
    assertThat(fit.warnings()).anyMatch(note -> note.contains("separate some rows"));
  }

  @Test
  void aSortedPanelNeedsNoShuffleWhereverItIsCut() throws IOException {
    CellTable panel = panel();
    for (int seed = 0; seed < 12; seed++) {
      FitSettings settings =
          settings(
              "count ~ x" + (seed % 3 == 0 ? " + kind" : "") + " | worker + year",
              seed % 2 == 0 ? "squared" : "poisson",
              "inference=cluster cluster=worker");
      IntStream inner =
          new SplittableRandom(seed).ints(3L * (1 + 5 * seed) - 1, 1, panel.rows().size());
      int[] cuts =
          IntStream.concat(inner, IntStream.of(0, panel.rows().size()))
              .sorted()
              .distinct()
              .toArray();
      cuts =
          IntStream.concat(IntStream.of(0), Arrays.stream(cuts).skip(1 + (cuts.length - 1) % 3))
              .toArray();
      Fit fit = new CellTable(panel.names(), panel.rows(), cuts).fit(settings, true, SMALL);
      assertThat(fit.route()).contains(Route.LOCAL_FACTOR).doesNotContain(Route.SHUFFLE_BY_LEVEL);
      Map<String, Double> expected = numbers(panel.fit(settings, true, Limits.USUAL));
      numbers(fit)
          .forEach(
              (name, value) ->
                  assertThat(value)
                      .as(name)
                      .isCloseTo(expected.get(name), within(1e-6 * Math.max(1, Math.abs(value)))));
    }
  }

  /** A chain of firms, in which each worker links two neighbours. The label has no noise. */
  @ParameterizedTest
  @CsvSource({"0, 1", "1e9, 1", "0, 2"})
  void aChainOfLevelsTakesFewRounds(double shift, int factors) {
    SplittableRandom random = new SplittableRandom(5);
    double[] premium = random.doubles(3001).toArray();
    List<Object[]> rows =
        Lists.generate(
            12_000,
            i -> {
              int firm = i / 4 + i % 2;
              double x = Math.rint(1024 * (random.nextGaussian() + Math.sin(firm / 300.0))) / 1024;
              return new Object[] {
                i / 4,
                firm,
                random.nextInt(4000),
                x + shift,
                2 * x + premium[firm] + Math.cos(i >> 2) + firm / 100.0
              };
            });
    CellTable chain = new CellTable(List.of("worker", "firm", "other", "x", "y"), rows);
    Limits remote = new Limits(2100, 1 << 24, 1 << 15, 20_000, 50, 1);
    Fit fit =
        chain.fit(
            settings(
                "y ~ x | worker + firm" + (factors > 1 ? " + other" : ""),
                "squared",
                "engine=executors"),
            false,
            remote);
    assertThat(fit.converged()).isTrue();
    assertThat(fit.coefficients()[0]).isCloseTo(2, within(1e-9));
    assertThat(fit.rounds()).isLessThan(factors > 1 ? 1000 : 25);
    assertThat(chain.predictions(fit))
        .containsExactly(rows.stream().mapToDouble(row -> (Double) row[4]).toArray(), within(1e-5));
  }

  /** A chain so long that a sparse matrix's solves do not reach its ends. */
  @ParameterizedTest
  @CsvSource({"squared, 0", "poisson, 1e-14"})
  void plainCategoriesTakeTheirGraphWhenTheyArePoorlyConnected(String loss, String ridge) {
    SplittableRandom random = new SplittableRandom(6);
    List<Object[]> rows =
        Lists.generate(
            24_000,
            i -> {
              int firm = i / 4 + i % 2;
              double x = random.nextGaussian();
              return new Object[] {
                i / 4, firm, x, Math.exp(x / 4 + Math.sin(firm / 2000.0) + random.nextDouble())
              };
            });
    CellTable chain = new CellTable(List.of("worker", "firm", "x", "y"), rows);
    String errors = ridge.equals("0") ? " inference=sandwich" : "";
    Fit expected =
        chain.fit(settings("y ~ x | worker + firm", loss, errors.strip()), false, Limits.USUAL);
    Fit fit =
        chain.fit(
            settings("y ~ x + C(worker) + C(firm)", loss, "reg=" + ridge + errors),
            false,
            Limits.USUAL);

    assertThat(fit.route()).contains(Route.LAPLACIAN);
    assertThat(fit.converged()).isTrue();
    assertThat(fit.objective()).isCloseTo(expected.objective(), withinPercentage(1e-4));
    assertThat(fit.coefficients()[0]).isCloseTo(expected.coefficients()[0], within(1e-6));
    assertThat(fit.estimates()).hasSameSizeAs(expected.estimates());
  }

  @Test
  void twoClustersNeedNoEffects() throws IOException {
    CellTable panel = panel();
    ToDoubleBiFunction<String, Limits> variance =
        (columns, limits) ->
            Math.pow(
                panel
                    .fit(
                        settings("y ~ x + z", "squared", "inference=cluster cluster=" + columns),
                        true,
                        limits)
                    .estimates()
                    .get(1)
                    .standardError(),
                2);
    // Firms lie within regions, so their crossing is the firms, and what is left is the regions.
    for (Limits limits : List.of(Limits.USUAL, TINY)) {
      assertThat(variance.applyAsDouble("firm,region", limits))
          .isCloseTo(
              variance.applyAsDouble("region", Limits.USUAL),
              within(1e-3 * variance.applyAsDouble("region", limits)));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "y ~ x | worker; quantile:0.5; ; has a kink",
        "kind ~ x | worker; softmax; ; one linear score",
        "y ~ x | worker; squared; method=spd; use method auto",
        "y ~ x | worker; squared; auto-reg=true; held-out rows",
        "y ~ 0 + x | worker; squared; ; hold an intercept",
        "y ~ x | worker; squared; curvature=keep; new rows change",
        "count ~ x | e ~ q1; poisson; ; Instruments are for the loss squared",
        "y ~ spline(x) | e ~ q1; squared; ; no likelihood",
        "y ~ x | e + z ~ q1; squared; ; predict nothing of 'z'",
        "y ~ x | firm | e ~ size; squared; ; predict nothing of 'e'",
        "y ~ x | e ~ x; squared; ; one part only",
        "y ~ x ~ z; squared; ; follow one bar",
        "y ~ x | worker | firm; squared; ; follow one bar",
        "y ~ x | worker * firm; squared; ; levels of columns",
        "y ~ x | y; squared; ; cannot be a feature",
        "y ~ x | wroker; squared; ; no column 'wroker'",
        "won ~ x | q1^q2; logistic; ; separate every row",
        "y ~ x; squared; inference=cluster cluster=firm,year,kind; one column or two"
      })
  void whatCannotWorkIsRefused(String formula, String loss, String options, String reason) {
    assertThatThrownBy(
            () ->
                panel()
                    .fit(
                        settings(formula, loss, options == null ? "" : options),
                        false,
                        Limits.USUAL))
        .isInstanceOf(ProxfitException.class)
        .hasMessageContaining(reason);
  }
}

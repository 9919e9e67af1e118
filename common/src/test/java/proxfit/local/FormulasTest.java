package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static proxfit.local.RTable.fit;
import static proxfit.local.RTable.formula;
import static proxfit.local.RTable.numbers;

import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Vec;

class FormulasTest {
  private static List<String> unordered(Stream<String> terms) {
    return terms
        .map(term -> Arrays.stream(term.split(":", -1)).sorted().collect(Collectors.joining(":")))
        .sorted()
        .toList();
  }

  @Test
  void randomFormulasHaveTheTermsOfR() {
    assertThat(RTable.lines("terms.tsv", "\t"))
        .hasSize(250)
        .allSatisfy(
            line ->
                assertThat(
                        unordered(
                            fit(formula(line.get(0)).with(Setting.REG, 1.0))
                                .featureNames()
                                .stream()))
                    .as(line.get(0))
                    .isEqualTo(unordered(Arrays.stream(line.get(1).split(";", -1)))));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          squared; y ~ f*a + poly(x, 3) + I(a^2 - b / 2) + sqrt(b):g; squared; true
          poisson; count ~ f/a + offset(log(b)); poisson; false
          origin; count ~ a + g - 1; poisson; false
          gamma; cost ~ a + log(b); gamma; true
          logit; won ~ a + offset(log(b)); logistic; false
          probit; won ~ a + offset(log(b)); probit; false
          cloglog; won ~ a + offset(log(b)); cloglog; false
          logit trials; wins ~ a + f; logistic; false
          probit trials; wins ~ a + f; probit; false
          cloglog trials; wins ~ a + f; cloglog; false
          counts; count ~ a + g + offset(log(b)); negative-binomial; false
          """)
  void estimatesErrorsAndLikelihoodsAreThoseOfGlm(
      String name, String text, String loss, boolean weighted) {
    FitSettings settings =
        formula(text).with(Setting.LOSS, loss).with(Setting.INFERENCE, "classical");
    RTable.assertAgrees(
        name,
        fit(
            RTable.ROWS,
            name.endsWith("trials") ? settings.with(Setting.TRIALS, "trials") : settings,
            weighted),
        1e-6);
  }

  @Test
  void sharesWithWeightsAreTrials() {
    LocalSolver solver = new LocalSolver(List.of("a", "f"));
    RTable.ROWS.forEach(
        row ->
            solver.addCells(
                List.of(RTable.cell(row, "a"), RTable.cell(row, "f")),
                RTable.number(row, "wins") / RTable.number(row, "trials"),
                RTable.number(row, "trials"),
                0));
    RTable.assertAgrees(
        "probit trials",
        solver.fit(
            FitSettings.defaults()
                .with(Setting.LOSS, "probit")
                .with(Setting.INFERENCE, "classical")),
        1e-6);
    assertThatThrownBy(() -> fit(formula("trials ~ a").with(Setting.TRIALS, "wins")))
        .isInstanceOf(UnusableDataException.class)
        .hasMessageContaining("successes in");
  }

  @Test
  void clusteredErrorsAreTheSandwichOfTheClustersSums() {
    RTable.assertAgrees(
        "cluster",
        fit(
            formula("won ~ a + b")
                .with(Setting.INFERENCE, "cluster")
                .with(Setting.CLUSTER, "site")),
        1e-6);
  }

  @ParameterizedTest
  @CsvSource({
    "y,squared,classical",
    "y,huber:1,classical",
    "count,poisson,sandwich",
    "cost,gamma,classical",
    "count,negative-binomial,classical",
    "won,probit,cluster"
  })
  void aFrequencyStandsForSoManyRows(String label, String loss, String inference) {
    FitSettings plain =
        formula(label + " ~ a*g").with(Setting.LOSS, loss).with(Setting.INFERENCE, inference);
    FitSettings settings =
        inference.equals("cluster") ? plain.with(Setting.CLUSTER, "site") : plain;
    List<List<String>> repeated =
        RTable.ROWS.stream()
            .flatMap(row -> Collections.nCopies((int) RTable.number(row, "trials"), row).stream())
            .toList();
    Map<String, Double> found =
        numbers(fit(RTable.ROWS, settings.with(Setting.FREQUENCY, "trials"), true));
    assertThat(numbers(fit(repeated, settings, true)))
        .containsKey("error a")
        .allSatisfy(
            (name, value) ->
                assertThat(found.get(name)).as(name).isCloseTo(value, withinPercentage(1e-4)));
  }

  @Test
  void aSplineIsThatOfMgcvWithTheSamePenalty() {
    RTable.assertAgrees(
        "spline", fit(formula("wave ~ a + spline(x)").with(Setting.INFERENCE, "classical")), 1e-2);
  }

  @Test
  void randomEffectsAreThoseOfLmer() {
    RTable.assertAgrees(
        "mixed",
        fit(
            RTable.ROWS,
            formula("y ~ a + (a || site) + (1 | judge)").with(Setting.INFERENCE, "classical"),
            true),
        2e-4);
  }

  @ParameterizedTest
  @CsvSource({"f=q,f=p f=r", "none,f=p f=q f=r", "most-common,f=q f=r"})
  void theReferenceHasNoTerm(String reference, String terms) {
    List<List<String>> rows =
        RTable.ROWS.stream()
            .filter(row -> RTable.cell(row, "f").equals("p") || RTable.number(row, "a") > 0)
            .toList();
    FitSettings settings = formula("y ~ f").with(Setting.REFERENCE, new String[] {reference});
    assertThat(fit(rows, settings, false).featureNames()).containsExactly(terms.split(" ", -1));
  }

  @Test
  void levelsHaveTheGivenOrderAndRareOnesArePooled() {
    assertThat(fit(formula("y ~ f").with(Setting.LEVELS, new String[] {"f=r,q,p"})).featureNames())
        .containsExactly("f=q", "f=p");
    assertThatThrownBy(() -> fit(formula("y ~ f").with(Setting.LEVELS, new String[] {"f=r,q"})))
        .hasMessageContaining("lacks 'p'");
    // Two sites have 13 rows, and the other twelve have 12.
    FitResult pooled = fit(formula("y ~ site").with(Setting.POOL_RARE, 13));
    assertThat(pooled.featureNames()).containsExactly("site=s02", "site=(other)");
    assertThat(pooled.intercept() + pooled.coefficients()[1])
        .isCloseTo(
            RTable.ROWS.stream()
                .filter(row -> RTable.cell(row, "site").compareTo("s02") > 0)
                .mapToDouble(row -> RTable.number(row, "y"))
                .average()
                .orElseThrow(),
            within(1e-9));
  }

  @Test
  void binsHoldEqualSharesOfTheRows() {
    double[] sorted =
        RTable.ROWS.stream()
            .sorted(Comparator.comparingDouble(row -> RTable.number(row, "x")))
            .mapToDouble(row -> RTable.number(row, "y"))
            .toArray();
    assertThat(fit(formula("y ~ bins(x, 5) - 1")).coefficients())
        .containsExactly(
            Vec.generate(
                5, k -> Arrays.stream(sorted, 34 * k, 34 * k + 34).average().orElseThrow()),
            within(1e-9));
  }

  @Test
  void datesGiveTermsWhateverTheirType() {
    LocalSolver solver = new LocalSolver(List.of("text", "day", "time"));
    LocalDateTime start = LocalDateTime.of(2024, 1, 1, 0, 0);
    for (int i = 0; i < 700; i++) {
      LocalDateTime at = start.plusHours(17L * i);
      solver.addCells(
          List.of(at.toString().replace('T', ' '), at.toLocalDate(), at),
          17 * i / 24.0 / 365.25 * 3
              + (at.getMonthValue() == 10 ? 2 : 0)
              + (17 * i / 24 % 7 == 6 ? 5 : 0)
              + (17 * i % 24 == 9 ? 7 : 0));
    }
    Map<String, Double> found =
        numbers(solver.fit(formula("y ~ trend(text) + month(day) + weekday(text) + hour(time)")));
    Map.of(
            "trend(text)",
            3,
            "month(day)=10",
            2,
            "month(day)=2",
            0,
            "weekday(text)=7",
            5,
            "hour(time)=9",
            7)
        .forEach(
            (term, value) -> assertThat(found.get(term)).as(term).isCloseTo(value, within(1e-7)));
    assertThatThrownBy(() -> solver.fit(formula("y ~ day"))).hasMessageContaining("month(day)");
    assertThatThrownBy(() -> solver.fit(formula("y ~ text"))).hasMessageContaining("month(text)");
    assertThatThrownBy(() -> fit(formula("y ~ month(f)")))
        .hasMessageContaining("should hold dates");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      textBlock =
          """
          y ~ a + (b; >>>(b; never closed
          y ~ a b; >>>b; operator
          y a; >>>a; a ~ has to follow
          y ~ a + sise; >>>sise; no column 'sise'
          y ~ lg(a); >>>lg; the functions are
          y ~ a + 2*b; >>>2; I(...)
          y ~ a^b; >>>b; whole number
          y ~ spline(x, 2); >>>2; from 4 to 200
          y ~ spline(x, df = 5); >>>=; no names
          y ~ (1 | site) + (a | site); >>>a; one bracket
          y ~ a + 'f'; >>>'f'; backticks
          y ~ a:offset(b); >>>offset; whole terms
          cbind(wins, trials) ~ a; >>>cbind; trials
          y ~ a + `b; >>>`b; never closed
          """)
  void aMistakeIsPointedAt(String text, String place, String cause) {
    assertThatThrownBy(() -> fit(formula(text)))
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContainingAll(place, cause);
  }

  @Test
  void lengthDepthAndTermsAreBounded() {
    String names = IntStream.range(0, 40).mapToObj(j -> "x" + j).collect(Collectors.joining("+"));
    assertThatThrownBy(() -> fit(formula("y ~ (" + names + ")^9")))
        .hasMessageContaining("more than 20,000 terms");
    assertThatThrownBy(() -> fit(formula("y ~ " + "(".repeat(9000) + "a")))
        .hasMessageContaining("nested");
    assertThatThrownBy(() -> fit(formula("y ~ " + "a+".repeat(30_000) + "a")))
        .hasMessageContaining("longer than");
    assertThat(fit(formula("y ~ I(" + "a+".repeat(2999) + "a)")).coefficients()[0] * 3000)
        .isCloseTo(fit(formula("y ~ a")).coefficients()[0], within(1e-9));
  }

  @Test
  void foldsKeepGroupsWholeAndValidateOnLaterRows() {
    FitSettings path =
        formula("y ~ a").with(Setting.AUTO_REG, true).with(Setting.GRID, new String[] {"1e12"});
    // Under that penalty, a fold's prediction is the mean of its training rows.
    ToDoubleBiFunction<List<List<String>>, List<List<String>>> loss =
        (training, held) -> {
          double mean =
              training.stream().mapToDouble(row -> RTable.number(row, "y")).average().orElseThrow();
          return held.stream()
              .mapToDouble(row -> Math.pow(RTable.number(row, "y") - mean, 2) / 2)
              .sum();
        };
    double bySite =
        RTable.ROWS.stream()
            .collect(Collectors.groupingBy(row -> RTable.cell(row, "site")))
            .values()
            .stream()
            .mapToDouble(
                held ->
                    loss.applyAsDouble(
                        RTable.ROWS.stream().filter(row -> !held.contains(row)).toList(), held))
            .sum();
    assertThat(
            fit(path.with(Setting.FOLD_GROUP, "site").with(Setting.FOLDS, 14))
                .path()
                .get(0)
                .validationLoss())
        .isCloseTo(bySite / 170, within(1e-9));
    List<List<String>> byTime =
        RTable.ROWS.stream()
            .sorted(Comparator.comparingDouble(row -> RTable.number(row, "x")))
            .toList();
    double later =
        IntStream.rangeClosed(1, 4)
            .mapToDouble(
                k ->
                    loss.applyAsDouble(
                        byTime.subList(0, 34 * k), byTime.subList(34 * k, 34 * k + 34)))
            .sum();
    assertThat(
            fit(path.with(Setting.FOLD_TIME, "x").with(Setting.FOLDS, 4))
                .path()
                .get(0)
                .validationLoss())
        .isCloseTo(later / 136, within(1e-9));
  }
}

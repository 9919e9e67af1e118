package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static proxfit.internal.fit.Simulated.estimate;
import static proxfit.internal.fit.Simulated.fit;
import static proxfit.internal.fit.Simulated.formula;
import static proxfit.internal.fit.Simulated.maps;
import static proxfit.internal.fit.Simulated.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.distribution.FDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Estimate;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.TestResult;
import proxfit.internal.math.kernel.Vec;
import proxfit.local.Model;

class QuestionsTest {
  private static final CellTable TRIAL =
      table(
          "x,z,arm,site,y,won,kind",
          240,
          1,
          (i, random) -> {
            double x = random.nextDouble(0.5, 3);
            double z = random.nextGaussian();
            double score = 0.4 * x - 0.3 * z + 0.3 * (i % 3) + random.nextGaussian();
            return new Object[] {
              x,
              z,
              "abc".substring(i % 3, i % 3 + 1),
              "s" + i % 20,
              score,
              score > 1 ? 1 : 0,
              score > 1.6 ? "u" : random.nextBoolean() ? "v" : "w"
            };
          });

  private static Fit classical(String text) {
    return fit(TRIAL, formula(text).with(Setting.INFERENCE, "classical"));
  }

  private static double squares(Fit fit) {
    return fit.statistics().get("deviance");
  }

  @Test
  void aColumnsTestIsTheFOfTheModelWithoutIt() {
    Fit whole = classical("y ~ x * arm + z");
    double expected =
        (squares(classical("y ~ x + z")) - squares(whole)) / 4 / (squares(whole) / 233);
    TestResult found = Model.of(whole).test("arm").get(0);
    assertThat(found.statistic()).isCloseTo(expected, within(1e-9));
    assertThat(found.degreesOfFreedom()).isEqualTo(4);
    assertThat(found.pValue())
        .isCloseTo(1 - new FDistribution(4, 233).cumulativeProbability(expected), within(1e-12));
    assertThat(Model.of(whole).test("x:arm").get(0).degreesOfFreedom()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"y ~ x + z + arm", "won ~ x + z + arm", "y ~ x + z + arm | site"})
  void aContrastIsACoefficientOfTheSameModelInOtherTerms(String text, @TempDir Path folder)
      throws IOException {
    FitSettings settings =
        formula(text).with(Setting.INFERENCE, "cluster").with(Setting.CLUSTER, "site");
    Model.of(fit(TRIAL, settings)).save(folder.resolve("saved"));
    List<TestResult> found =
        Model.load(folder.resolve("saved"))
            .test("x - 2*z = 0", "arm=c - arm=b", "`arm=c` = `arm=b`");
    Estimate slope =
        estimate(
            fit(TRIAL, settings.with(Setting.FORMULA, text.replace("+ z", "+ I(z + 2*x)"))), "x");
    Estimate level =
        estimate(fit(TRIAL, settings.with(Setting.REFERENCE, new String[] {"arm=b"})), "arm=c");
    for (int k = 0; k < 3; k++) {
      Estimate expected = k == 0 ? slope : level;
      assertThat(
              new double[] {
                found.get(k).estimate(), found.get(k).standardError(), found.get(k).pValue()
              })
          .containsExactly(
              new double[] {expected.estimate(), expected.standardError(), expected.pValue()},
              within(1e-8));
    }
  }

  @Test
  void aMarginalEffectFollowsItsColumnThroughTransformsAndTheLink() {
    Fit fit = classical("won ~ log(x) + z + x:z");
    double[] point = fit.vectors()[0];
    ToDoubleFunction<double[]> effect =
        w ->
            TRIAL.rows().stream()
                .mapToDouble(
                    row -> {
                      double x = (Double) row[0];
                      double z = (Double) row[1];
                      double chance =
                          1
                              / (1
                                  + Math.exp(
                                      -(w[0] * Math.log(x) + w[1] * z + w[2] * x * z + w[3])));
                      return chance * (1 - chance) * (w[0] / x + w[2] * z);
                    })
                .average()
                .orElseThrow();
    double[][] factor = fit.findings().covariance().orElseThrow().factor();
    double[] spread = new double[factor[0].length];
    for (int j = 0; j < 4; j++) {
      double[] unit = new double[4];
      unit[j] = 1e-5;
      Vec.axpy(
          (effect.applyAsDouble(Vec.plus(point, 1, unit))
                  - effect.applyAsDouble(Vec.minus(point, unit)))
              / 2e-5,
          factor[j],
          spread);
    }
    TestResult found = Model.of(fit).test(maps(TRIAL), "marginal(x)").get(0);
    assertThat(found.estimate()).isCloseTo(effect.applyAsDouble(point), within(1e-8));
    assertThat(found.standardError()).isCloseTo(Math.sqrt(Vec.dot(spread, spread)), within(1e-8));
  }

  @Test
  void aSaturatedModelsMarginalEffectsAreDifferencesOfShares() {
    List<TestResult> found =
        Model.of(classical("kind ~ arm")).test(maps(TRIAL), "marginal(arm)", "arm");
    ToDoubleFunction<String> share =
        arm ->
            TRIAL.rows().stream().filter(row -> row[2].equals(arm) && row[6].equals("u")).count()
                / 80.0;
    double first = share.applyAsDouble("a");
    double second = share.applyAsDouble("b");
    assertThat(found.get(0).test()).isEqualTo("marginal(arm): b: u");
    assertThat(found.get(0).estimate()).isCloseTo(second - first, within(1e-8));
    assertThat(found.get(0).standardError())
        .isCloseTo(Math.sqrt((first * (1 - first) + second * (1 - second)) / 80), within(1e-7));
    assertThat(found).hasSize(7);
    assertThat(found.get(6).degreesOfFreedom()).isEqualTo(4);
  }

  @Test
  void whatTheErrorsCannotTellHasNoTest() {
    Model bySite =
        Model.of(
            fit(
                TRIAL,
                formula("y ~ x + site")
                    .with(Setting.INFERENCE, "cluster")
                    .with(Setting.CLUSTER, "site")));
    assertThat(bySite.test("site").get(0).pValue()).isNaN();
    Model bound =
        Model.of(
            fit(
                TRIAL,
                formula("y ~ x + z")
                    .with(Setting.INFERENCE, "sandwich")
                    .withConstraints("nonnegative")));
    assertThat(bound.test("x - z = 0").get(0).pValue()).isNaN();
    assertThatThrownBy(() -> bound.test("x + q = 0")).hasMessageContaining("'q'");
    assertThatThrownBy(() -> bound.test("x <= 1")).hasMessageContaining("an equation");
    assertThatThrownBy(() -> bySite.test("site + x = 0")).hasMessageContaining("single terms");
    assertThatThrownBy(() -> bound.test("marginal(x)")).hasMessageContaining("needs a table");
    assertThatThrownBy(() -> Model.of(fit(TRIAL, formula("y ~ x"))).test("x"))
        .hasMessageContaining("no covariance");
    assertThatThrownBy(() -> Model.of(classical("y ~ bins(x, 3)")).test(maps(TRIAL), "marginal(x)"))
        .hasMessageContaining("no slope");
    assertThatThrownBy(
            () -> Model.of(classical("y ~ x + I(won > 0)")).test(maps(TRIAL), "marginal(won)"))
        .hasMessageContaining("jumps");
  }
}

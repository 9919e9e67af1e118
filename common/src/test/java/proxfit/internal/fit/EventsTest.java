package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static proxfit.internal.fit.Simulated.errors;
import static proxfit.internal.fit.Simulated.fit;
import static proxfit.internal.fit.Simulated.formula;
import static proxfit.internal.fit.Simulated.maps;
import static proxfit.internal.fit.Simulated.table;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Limits;
import proxfit.local.Model;

class EventsTest {
  private static FitSettings cox(String uses, int partitions) {
    List<String> used = List.of(uses.split(",", -1));
    FitSettings settings =
        formula("t ~ a + b + c + d" + (used.contains("o") ? " + offset(o)" : ""))
            .with(Setting.LOSS, "cox")
            .with(Setting.EVENT, "e")
            .with(Setting.PARTITIONS, partitions);
    settings = used.contains("s") ? settings.with(Setting.STRATA, "s") : settings;
    settings = used.contains("start") ? settings.with(Setting.ENTRY, "start") : settings;
    return used.contains("n") ? settings.with(Setting.FREQUENCY, "n") : settings;
  }

  /** With many partitions, ties and strata span several of them. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "-;0;1",
        "-;0;7",
        "-;1;30",
        "s,o;0.1;4",
        "start;0;5",
        "s,start,w,o;0.5;25",
        "n,w,start;1;9"
      })
  void theFitIsTheOptimumOfThePartialLikelihood(String uses, double step, int partitions) {
    CellTable table = JointOracle.table(150, partitions, step);
    JointOracle.Model oracle = new JointOracle.Model(table.rows(), uses);
    Fit fit =
        table.fit(
            cox(uses, partitions).with(Setting.INFERENCE, "classical"),
            uses.contains("w"),
            Limits.USUAL);
    double[] beta = fit.coefficients(0);
    assertThat(JointOracle.gradient(oracle::cox, beta))
        .containsExactly(new double[4], within(1e-5));
    assertThat(fit.statistics().get("logLikelihood")).isCloseTo(-oracle.cox(beta), within(1e-8));
    assertThat(fit.statistics().get("nullDeviance") - fit.statistics().get("deviance"))
        .isCloseTo(2 * (oracle.cox(new double[4]) - oracle.cox(beta)), within(1e-8));
    assertThat(errors(fit))
        .containsExactly(
            JointOracle.errors(JointOracle.inverseHessian(oracle::cox, beta)), within(1e-6));

    // With no room for a matrix, the steps rest on the rounds that give gradients alone.
    Fit wide =
        table.fit(
            cox(uses, partitions).with(Setting.TOL, 1e-12),
            uses.contains("w"),
            JointLossesTest.small(3, Limits.USUAL.driverEntries()));
    assertThat(wide.coefficients(0)).containsExactly(beta, within(1e-5));

    Model model = Model.of(fit);
    double[] scores = oracle.scores(beta);
    for (int i = 0; i < 3; i++) {
      int stratum = uses.startsWith("s,") ? i : 0;
      double[] hazard = new double[1];
      oracle.denominators(
          beta, term -> hazard[0] += term[0] == stratum && term[1] <= 1 ? term[2] / term[3] : 0);
      assertThat(model.survival(maps(table).get(i), 1).get("survival_1"))
          .isCloseTo(Math.exp(-hazard[0] * Math.exp(scores[i])), within(1e-9));
    }
  }

  /** With no ties, a row's share of the gradient is the gradient's derivative by its weight. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {"w;1", "w,s,start;6"})
  void robustErrorsAreTheInfinitesimalJackknifes(String uses, int partitions) {
    CellTable table = JointOracle.table(50, 3, 0);
    Fit fit =
        table.fit(cox(uses, partitions).with(Setting.INFERENCE, "sandwich"), true, Limits.USUAL);
    double[] beta = fit.coefficients(0);
    RealMatrix shares =
        MatrixUtils.createRealMatrix(
                JointOracle.jacobian(
                    logFactors -> {
                      List<Object[]> rows = Lists.map(table.rows(), Object[]::clone);
                      IntStream.range(0, rows.size())
                          .forEach(
                              i ->
                                  rows.get(i)[8] =
                                      (Double) rows.get(i)[8] * Math.exp(logFactors[i]));
                      return JointOracle.gradient(new JointOracle.Model(rows, uses)::cox, beta);
                    },
                    new double[50]))
            .multiply(
                JointOracle.inverseHessian(new JointOracle.Model(table.rows(), uses)::cox, beta));
    assertThat(errors(fit))
        .containsExactly(JointOracle.errors(shares.transpose().multiply(shares)), within(1e-5));
  }

  @Test
  void thousandsOfTiedEventsAreSummedExactly() {
    CellTable table = JointOracle.table(60, 5, 1);
    table.rows().forEach(row -> row[9] = 700 * (Double) row[9]);
    Fit fit = fit(table, cox("n", 3));
    JointOracle.Model oracle = new JointOracle.Model(table.rows(), "n");
    assertThat(fit.statistics().get("logLikelihood"))
        .isCloseTo(-oracle.cox(fit.coefficients(0)), within(1e-7));
    assertThat(JointOracle.gradient(oracle::cox, fit.coefficients(0)))
        .containsExactly(new double[4], within(1e-3));
  }

  @Test
  void aRowThatWasLastSeenAtZeroIsAtRiskOfTheEventsThen() {
    CellTable table = JointOracle.table(80, 2, 1);
    table.rows().forEach(row -> row[4] = (Double) row[4] - 1);
    assertThat(
            JointOracle.gradient(
                new JointOracle.Model(table.rows(), "")::cox,
                fit(table, cox("", 3)).coefficients(0)))
        .containsExactly(new double[4], within(1e-5));
  }

  @Test
  void aColumnThatOnlyDiffersBetweenStrataIsHeldAtZero() {
    CellTable table = JointOracle.table(90, 4, 0);
    Fit plain = fit(table, cox("s", 1).with(Setting.INFERENCE, "classical"));
    Fit fit =
        fit(
            table,
            cox("s", 40)
                .with(Setting.FORMULA, "t ~ a + b + c + d + s")
                .with(Setting.INFERENCE, "classical"));
    assertThat(fit.coefficients(0))
        .containsExactly(Vec.concat(plain.coefficients(0), new double[2]), within(1e-8));
    assertThat(errors(fit)).containsExactly(errors(plain), within(1e-8));
    assertThat(fit.warnings()).singleElement().asString().contains("'s=s1', 's=s2'", "strata");
  }

  @Test
  void strataThatLookAlikeAreNamed() {
    CellTable table = JointOracle.table(60, 4, 0);
    table.rows().get(0)[6] = "S0";
    assertThat(fit(table, cox("s", 2)).warnings())
        .singleElement()
        .asString()
        .contains("'S0'", "kept apart");
  }

  @Test
  void aLevelWithNoEventIsNamed() {
    CellTable table = JointOracle.table(90, 4, 0);
    table.rows().stream().filter(row -> (Double) row[2] == 1).forEach(row -> row[5] = 0.0);
    assertThat(fit(table, cox("", 2)).warnings())
        .singleElement()
        .asString()
        .contains("'c'", "no finite optimum");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "4;-2;negative time -2",
        "5;2;the event 2",
        "7;50;entry has to come before the exit",
        "7;-1;negative time of entry"
      })
  void aBadCellIsNamed(int column, double value, String message) {
    CellTable table = JointOracle.table(30, 4, 0);
    table.rows().get(17)[column] = value;
    assertThatThrownBy(() -> fit(table, cox("start", 2)))
        .isInstanceOf(UnusableDataException.class)
        .hasMessageContaining(message);
  }

  @Test
  void anEventMayBeAYesOrAnyLevel() {
    CellTable table = JointOracle.table(40, 4, 0);
    double[] expected = fit(table, cox("", 1)).coefficients(0);
    table.rows().forEach(row -> row[5] = row[5].equals(1.0) ? "Yes" : "no");
    assertThat(fit(table, cox("", 1)).coefficients(0)).containsExactly(expected);
    table.rows().forEach(row -> row[5] = row[5].equals("Yes") ? "left" : "stayed");
    assertThatThrownBy(() -> fit(table, cox("", 1)))
        .hasMessageContaining("name the level of an event");
    assertThat(fit(table, cox("", 1).with(Setting.EVENT, "e=='left'")).coefficients(0))
        .containsExactly(expected);
  }

  @Test
  void soAreNoEventsAndMisplacedOptions() {
    CellTable table = JointOracle.table(30, 4, 0);
    assertThatThrownBy(() -> fit(table, formula("t ~ a").with(Setting.LOSS, "cox")))
        .hasMessageContaining("needs eventCol");
    assertThatThrownBy(() -> fit(table, formula("Surv(t, e) ~ a")))
        .hasMessageContaining("needs loss='cox'");
    assertThatThrownBy(() -> fit(table, formula("t ~ a").with(Setting.STRATA, "s")))
        .hasMessageContaining("without the loss cox");
    table.rows().forEach(row -> row[5] = 0.0);
    assertThatThrownBy(() -> fit(table, cox("", 1))).hasMessageContaining("No row has an event");
  }

  /** The effect of a turns round at a time, and that of b is proportional. */
  @Test
  void theCheckFindsAnEffectThatChangesAndSeldomAnother() {
    List<List<Drift>> found =
        Lists.generate(
            200,
            seed ->
                fit(
                        table(
                            "a,b,t",
                            200,
                            seed,
                            (i, random) -> {
                              double a = random.nextInt(2) - 0.5;
                              double b = random.nextGaussian();
                              double hazard = random.nextExponential() * Math.exp(-b / 2);
                              double early = 0.5 * Math.exp(a);
                              return new Object[] {
                                a,
                                b,
                                hazard < early
                                    ? hazard * Math.exp(-a)
                                    : 0.5 + (hazard - early) * Math.exp(a)
                              };
                            }),
                        formula("Surv(t, 1) ~ a + b").with(Setting.LOSS, "cox"))
                    .findings()
                    .joint()
                    .drifts());
    assertThat(found.stream().filter(own -> own.get(0).pValue() < 0.05).count()).isGreaterThan(190);
    assertThat(found.stream().filter(own -> own.get(1).pValue() < 0.05).count()).isBetween(3L, 20L);
  }

  @Test
  void manyTimesShareStretchesOfTheBaseline() {
    CellTable table =
        table(
            "a,t",
            30_000,
            1,
            (i, random) ->
                new Object[] {random.nextGaussian(), Math.sqrt(random.nextExponential())});
    Fit fit =
        fit(table, formula("Surv(t, 1) ~ a").with(Setting.LOSS, "cox").withConstraints("box:0,0"));
    Baseline baseline = fit.findings().joint().baseline().orElseThrow();
    assertThat(baseline.strata().get("").length).isLessThan(5000);
    for (double time : new double[] {0.1, 0.77, 1.9}) {
      long left = table.rows().stream().filter(row -> (Double) row[1] > time).count();
      assertThat(baseline.hazard("", time))
          .isCloseTo(
              LongStream.rangeClosed(left + 1, 30_000).mapToDouble(k -> 1.0 / k).sum(),
              withinPercentage(0.5));
    }
  }
}

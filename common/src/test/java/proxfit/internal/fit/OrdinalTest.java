package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static proxfit.internal.fit.Simulated.estimate;
import static proxfit.internal.fit.Simulated.fit;
import static proxfit.internal.fit.Simulated.formula;
import static proxfit.internal.fit.Simulated.maps;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.junit.jupiter.api.Test;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.TestResult;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Limits;
import proxfit.local.Model;

class OrdinalTest {
  private static final FitSettings ORDINAL =
      formula("rank ~ a + b + c + d + offset(o)").with(Setting.LOSS, "ordinal");

  @Test
  void theFitAndBothKindsOfErrorAreThoseOfTheLikelihood() {
    CellTable table = JointOracle.table(300, 1, 0);
    JointOracle.Model oracle = new JointOracle.Model(table.rows(), "w,o");
    Fit fit = table.fit(ORDINAL.with(Setting.INFERENCE, "classical"), true, Limits.USUAL);
    double[] point = JointOracle.point(fit);
    assertThat(fit.cuts().keySet()).containsExactly("1|2", "2|3", "3|5");
    assertThat(fit.featureNames()).containsExactly("a", "b", "c", "d");
    assertThat(JointOracle.gradient(oracle::ordinal, point))
        .containsExactly(new double[7], within(1e-4));
    assertThat(fit.statistics().get("logLikelihood"))
        .isCloseTo(-oracle.ordinal(point), within(1e-8));

    RealMatrix inverse = JointOracle.inverseHessian(oracle::ordinal, point);
    RealMatrix shares =
        MatrixUtils.createRealDiagonalMatrix(oracle.weights())
            .multiply(
                MatrixUtils.createRealMatrix(JointOracle.jacobian(oracle::ordinalByRow, point))
                    .transpose())
            .multiply(inverse);
    assertErrors(fit, inverse);
    assertErrors(
        table.fit(ORDINAL.with(Setting.INFERENCE, "sandwich"), true, Limits.USUAL),
        shares.transpose().multiply(shares));

    double[] byRow = oracle.ordinalByRow(point);
    for (int i = 0; i < 20; i++) {
      assertThat(
              Model.of(fit)
                  .predict(maps(table).get(i))
                  .orElseThrow()
                  .probabilities()
                  .get(Cells.level(table.rows().get(i)[12])))
          .isCloseTo(Math.exp(-byRow[i]), within(1e-10));
    }
  }

  private static void assertErrors(Fit fit, RealMatrix covariance) {
    assertThat(
            Stream.of("a", "b", "c", "d")
                .mapToDouble(term -> estimate(fit, term).standardError())
                .toArray())
        .containsExactly(JointOracle.errors(covariance), within(1e-6));
    double[] lastCut = {0, 0, 0, 1000, 0, 0, 1};
    assertThat(estimate(fit, "3|5").standardError())
        .isCloseTo(
            Math.sqrt(Vec.dot(lastCut, covariance.operate(lastCut))), withinPercentage(1e-3));
  }

  @Test
  void aMarginalEffectIsOnEachClassAndAllowsForTheCuts() {
    CellTable table = JointOracle.table(200, 2, 0);
    Fit fit = fit(table, ORDINAL.with(Setting.INFERENCE, "classical"));
    JointOracle.Model oracle = new JointOracle.Model(table.rows(), "o");
    ToDoubleFunction<double[]> onLowest =
        point ->
            -point[0]
                * Arrays.stream(oracle.scores(point))
                    .map(z -> 1 / (2 + 2 * Math.cosh(point[4] - z)))
                    .average()
                    .orElseThrow();
    double[] point = JointOracle.point(fit);
    double[] slope = JointOracle.gradient(onLowest, point);
    List<TestResult> found = Model.of(fit).test(maps(table), "marginal(a)");
    assertThat(found).hasSize(4);
    assertThat(found.get(0).estimate()).isCloseTo(onLowest.applyAsDouble(point), within(1e-7));
    assertThat(found.get(0).standardError())
        .isCloseTo(
            Math.sqrt(
                Vec.dot(slope, JointOracle.inverseHessian(oracle::ordinal, point).operate(slope))),
            within(1e-6));
  }

  @Test
  void twoClassesAreALogisticFit() {
    CellTable table = JointOracle.table(200, 3, 0);
    Fit logistic = fit(table, formula("e ~ a + b"));
    Fit fit = fit(table, formula("e ~ a + b").with(Setting.LOSS, "ordinal"));
    assertThat(fit.coefficients(0)).containsExactly(logistic.coefficients(0), within(1e-8));
    assertThat(fit.cuts().get("0|1")).isCloseTo(-logistic.intercept(0), within(1e-8));
  }

  @Test
  void wordsNeedTheirOrder() {
    CellTable table = JointOracle.table(200, 3, 0);
    FitSettings settings = formula("s ~ a").with(Setting.LOSS, "ordinal");
    assertThatThrownBy(() -> fit(table, settings)).hasMessageContaining("needs their order");
    assertThatThrownBy(() -> fit(table, settings.with(Setting.LEVELS, new String[] {"s=s2,s0"})))
        .hasMessageContaining("lack 's1'");
    Fit rising = fit(table, settings.with(Setting.LEVELS, new String[] {"s=s2,s0,other,s1"}));
    Fit falling = fit(table, settings.with(Setting.LEVELS, new String[] {"s=s1,s0,s2"}));
    assertThat(rising.cuts().keySet()).containsExactly("s2|s0", "s0|s1");
    assertThat(rising.coefficients(0)[0]).isCloseTo(-falling.coefficients(0)[0], within(1e-9));
  }
}

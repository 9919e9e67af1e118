package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.optim.linear.LinearConstraint;
import org.apache.commons.math3.optim.linear.LinearConstraintSet;
import org.apache.commons.math3.optim.linear.LinearObjectiveFunction;
import org.apache.commons.math3.optim.linear.PivotSelectionRule;
import org.apache.commons.math3.optim.linear.Relationship;
import org.apache.commons.math3.optim.linear.SimplexSolver;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;

/** Small linear programmes, with and without ties, against Commons Math's simplex solver. */
class SmallKinkedFitsTest {
  private static final int ROWS = 25;
  private static final int COLUMNS = 3;

  @ParameterizedTest
  @MethodSource("seeds")
  void theObjectiveIsThatOfTheLinearProgramme(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    boolean hinge = seed % 3 == 0;
    DoubleSupplier draw = () -> seed % 2 == 0 ? random.nextInt(-1, 2) : random.nextGaussian();
    double lasso = random.nextBoolean() ? 0.05 : 0;
    double lower = random.nextBoolean() ? 0 : -100;
    double upper = random.nextBoolean() ? 0.5 : 100;
    // The unknowns are the coefficients, their sizes, the intercept and the rows' losses.
    int size = 2 * COLUMNS + 1 + ROWS;
    double[] costs = new double[size];
    List<LinearConstraint> rules = new ArrayList<>();
    for (int j = 0; j < COLUMNS; j++) {
      costs[COLUMNS + j] = lasso;
      for (int sign : new int[] {-1, 1}) {
        rules.add(
            new LinearConstraint(
                Vec.scatter(new double[] {sign, -1}, new int[] {j, COLUMNS + j}, new double[size]),
                Relationship.LEQ,
                0));
        rules.add(
            new LinearConstraint(
                Vec.scatter(new double[] {sign}, new int[] {j}, new double[size]),
                Relationship.LEQ,
                sign > 0 ? upper : -lower));
      }
    }
    LocalSolver solver = new LocalSolver(List.of("a", "b", "c"));
    for (int i = 0; i < ROWS; i++) {
      double[] x = DoubleStream.generate(draw).limit(COLUMNS).toArray();
      double y = hinge ? (x[0] + draw.getAsDouble() > 0 ? 1 : 0) : x[0] + draw.getAsDouble();
      solver.add(x, y);
      costs[2 * COLUMNS + 1 + i] = 1.0 / ROWS;
      for (double slope : hinge ? new double[] {0, 1 - 2 * y} : new double[] {-0.3, 0.7}) {
        double[] row = Arrays.copyOf(Vec.scale(slope, x.clone()), size);
        row[2 * COLUMNS] = slope;
        row[2 * COLUMNS + 1 + i] = -1;
        rules.add(new LinearConstraint(row, Relationship.LEQ, slope * (hinge ? 2 * y - 1 : y)));
      }
    }
    double best =
        new SimplexSolver()
            .optimize(
                new LinearObjectiveFunction(costs, 0),
                new LinearConstraintSet(rules),
                PivotSelectionRule.BLAND)
            .getValue();
    FitResult fit =
        solver.fit(
            FitSettings.defaults()
                .with(Setting.LOSS, hinge ? "hinge" : "quantile:0.3")
                .with(Setting.STANDARDIZE, false)
                .with(Setting.REG, lasso)
                .with(Setting.L1_RATIO, 1.0)
                .withConstraints("box:" + lower + "," + upper));
    assertThat(fit.converged()).isTrue();
    assertThat(fit.objective()).isCloseTo(best, within(1e-7));
    assertThat(Arrays.stream(fit.coefficients()))
        .allMatch(estimate -> estimate >= lower && estimate <= upper);
  }

  static IntStream seeds() {
    return IntStream.range(0, 60);
  }
}

package proxfit.internal.solver.newton;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.Formulas;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Shrinkage;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.rounds.task.Route;

/**
 * A point minimises a quadratic plus a convex regulariser exactly if a proximal gradient step
 * leaves it where it is. SetPropertiesTest holds that step to brute force.
 */
class StepSolversTest {
  private static final int COLUMNS = 6;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "LINEAR_SOLVE | '' | 0",
        "ACTIVE_SET | '' | 0.3",
        "ACTIVE_SET | box:-0.2,0.3 | 0.1",
        "BALL_SEARCH | l2-ball:0.5 | 0",
        "BALL_SEARCH | l2-ball:0.5&nonnegative | 0.1",
        "INTERIOR_STEP | simplex | 0",
        "INTERIOR_STEP | monotone&nonnegative&l1-ball:0.7 | 0.1",
        "INTERIOR_STEP | l2-ball:0.9&linear:x1+x2=1 | 0",
        "SPLITTING | '' | 0.3",
        "SPLITTING | nonnegative | 0.3",
        "FACE_SEARCH | '' | 0.3",
        "FACE_SEARCH | box:-0.2,0.3 | 0",
        "GRADIENT_STEPS | simplex | 0",
        "GRADIENT_STEPS | l1-ball:0.7 | 0.1"
      })
  void eachSolverEndsAtAFixedPointOfTheProximalStep(Route solver, String sets, double lasso) {
    for (int seed = 0; seed < 20; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      Regularizer regularizer =
          Formulas.regularizer(sets, random.doubles(COLUMNS, 0.5, 2).toArray(), lasso, 0, 1);
      if (solver == Route.SPLITTING) {
        Feature levels = new Feature.Categorical("g", List.of("a", "b", "c"), null, "a", 0, null);
        regularizer =
            regularizer.with(
                Shrinkage.parse("group", List.of())
                    .apply(
                        new TermNames(
                            new NumberedNames("x", 1, COLUMNS),
                            List.of(
                                new Effect(levels, 0, false, -1, List.of()),
                                new Effect(levels, 3, false, -1, List.of())),
                            List.of())));
      }
      double[][] hessian = new double[COLUMNS + 1][COLUMNS + 1];
      for (int i = 0; i < 12; i++) {
        double[] row = Vec.generate(COLUMNS + 1, j -> random.nextGaussian() / 3);
        IntStream.range(0, row.length).forEach(j -> Vec.axpy(row[j], row, hessian[j]));
      }
      Quadratic model =
          new Quadratic(
              hessian,
              regularizer.project(random.doubles(COLUMNS + 1, -1, 1).toArray()),
              random.doubles(COLUMNS + 1, -1, 1).toArray());
      Products stored = Products.of(hessian);
      boolean wide = solver == Route.FACE_SEARCH || solver == Route.GRADIENT_STEPS;
      Quadratic.Minimum found =
          wide
              ? WideQuadratic.minimise(
                  new SplitMatrix(stored.lower(), stored.diagonal()),
                  true,
                  model.center(),
                  model.gradient(),
                  regularizer)
              : model.minimise(regularizer, 1e-12);
      assertThat(found.by()).isEqualTo(solver);
      assertThat(found.solved()).isTrue();
      assertThat(Formulas.isFeasible(sets, regularizer.coefficients(found.point(), 0))).isTrue();
      // A sparse matrix comes from a sample, so its solvers stop at a share of the way.
      assertThat(distance(model, regularizer, found.point()))
          .isLessThan(wide ? 0.1 * distance(model, regularizer, model.center()) : 1e-5);
    }
  }

  private static double distance(Quadratic model, Regularizer regularizer, double[] point) {
    return Math.sqrt(
        Vec.squaredDistance(point, regularizer.prox(Vec.minus(point, model.gradientAt(point)), 1)));
  }
}

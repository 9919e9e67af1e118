package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static proxfit.internal.fit.Simulated.estimate;
import static proxfit.internal.fit.Simulated.fit;
import static proxfit.internal.fit.Simulated.formula;
import static proxfit.internal.fit.Simulated.remote;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.StateFile;
import proxfit.internal.objective.set.Rules;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.Route;

/** Both joint losses under penalties, sets, methods, paths and the bootstrap. */
@ParameterizedClass
@ValueSource(strings = {"cox", "ordinal"})
class JointLossesTest {
  private final CellTable table = JointOracle.table(400, 7, 0.05);
  private final FitSettings plain;
  private final JointOracle.Model oracle;

  JointLossesTest(String loss) {
    boolean events = loss.equals("cox");
    FitSettings settings =
        formula((events ? "Surv(t, e)" : "rank") + " ~ a + b + c + d")
            .with(Setting.LOSS, loss)
            .with(Setting.STANDARDIZE, false)
            .with(Setting.PARTITIONS, 3);
    plain = events ? settings.with(Setting.STRATA, "s").with(Setting.ENTRY, "start") : settings;
    oracle = new JointOracle.Model(table.rows(), "s,start");
  }

  /** Of the mean loss, by the terms; those by the cuts have to be zero. */
  private double[] slopes(Fit fit) {
    double[] all =
        Vec.scale(
            1.0 / table.rows().size(), JointOracle.gradient(oracle::loss, JointOracle.point(fit)));
    assertThat(Vec.maxAbs(Arrays.copyOfRange(all, 4, all.length))).isLessThan(1e-4);
    return Arrays.copyOf(all, 4);
  }

  @Test
  void anElasticNetMeetsItsConditions() {
    Fit fit = fit(table, plain.with(Setting.REG, 0.1).with(Setting.L1_RATIO, 0.5));
    double[] beta = fit.coefficients(0);
    double[] slopes = slopes(fit);
    assertThat(beta).contains(0.0);
    for (int j = 0; j < 4; j++) {
      assertThat(slopes[j] + 0.05 * beta[j])
          .isCloseTo(-0.05 * Math.signum(beta[j]), within(beta[j] == 0 ? 0.05 : 1e-6));
    }
  }

  /** No corner or point of the set lies downhill. */
  @Test
  void everySetHoldsTheTermsAndLeavesTheCutsFree() {
    Map<String, ToDoubleFunction<double[]>> lowest =
        Map.of(
            "l2-ball:0.3", g -> -0.3 * Math.sqrt(Vec.dot(g, g)),
            "l1-ball:0.5", g -> -0.5 * Vec.maxAbs(g),
            "simplex", g -> Arrays.stream(g).min().orElseThrow(),
            "box:-0.1,0.2",
                g -> Arrays.stream(g).map(own -> Math.min(-0.1 * own, 0.2 * own)).sum());
    lowest.forEach(
        (set, least) -> {
          Fit fit = fit(table, plain.withConstraints(set));
          double[] slopes = slopes(fit);
          assertThat(Vec.dot(slopes, fit.coefficients(0)))
              .as(set)
              .isCloseTo(least.applyAsDouble(slopes), within(1e-6));
        });
    assertThat(fit(table, plain.withConstraints("monotone")).coefficients(0))
        .containsExactly(
            fit(table, plain.withConstraints("linear:a-b<=0", "linear:b-c<=0", "linear:c-d<=0"))
                .coefficients(0),
            within(1e-5));
  }

  @Test
  void norDoesAModelToStayNearOrAGroupLasso() {
    Fit free = fit(table, plain);
    Map<String, Double> earlier =
        Map.of(
            "a",
            free.coefficients(0)[0],
            "b",
            free.coefficients(0)[1],
            "c",
            free.coefficients(0)[2],
            "d",
            free.coefficients(0)[3]);
    String near =
        Rules.filled(
            "near:earlier=0.01",
            new Rules.Earlier(List.of(earlier), StateFile.JSON.createArrayNode()));
    assertThat(fit(table, plain.withConstraints(near)).objective())
        .isCloseTo(free.objective(), within(1e-9));
    FitSettings lasso = plain.with(Setting.REG, 0.02).with(Setting.L1_RATIO, 1.0);
    assertThat(fit(table, lasso.with(Setting.PENALTY, "group")).objective())
        .isCloseTo(fit(table, lasso).objective(), within(1e-9));
  }

  @Test
  void twoTermsAreTheBestTwo() {
    double best =
        Stream.of("a,b", "a,c", "a,d", "b,c", "b,d", "c,d")
            .mapToDouble(
                others ->
                    oracle.loss(
                        JointOracle.point(fit(table, plain.withConstraints("box:0,0:" + others)))))
            .min()
            .orElseThrow();
    for (FitSettings settings : List.of(plain, plain.with(Setting.METHOD, "spd"))) {
      assertThat(
              oracle.loss(JointOracle.point(remote(table, settings.withConstraints("sparse:2")))))
          .isCloseTo(best, within(1e-5));
    }
    Fit large =
        table.fit(plain.withConstraints("sparse:2"), false, small(Limits.USUAL.matrixSide(), 500));
    assertThat(large.route()).contains(Route.MODEL_SEARCH);
    assertThat(oracle.loss(JointOracle.point(large))).isCloseTo(best, within(1e-4));
  }

  static Limits small(int side, long entries) {
    Limits usual = Limits.USUAL;
    return new Limits(
        side,
        usual.blockEntries(),
        entries,
        usual.kinkRows(),
        usual.simplexSide(),
        usual.cheapPass());
  }

  @Test
  void correctedMethodsAndAModelTooWideForAMatrixReachTheSameOptimum() {
    FitSettings settings = plain.withConstraints("nonnegative:b,d").with(Setting.TOL, 1e-11);
    double expected = fit(table, settings).objective();
    for (String method : List.of("spd", "sgm", "truncated", "prox-point")) {
      Fit fit =
          fit(table, settings.with(Setting.METHOD, method).with(Setting.CORRECTION, "gradient"));
      assertThat(fit.route()).contains(Route.CORRECTED_STEPS);
      assertThat(fit.objective()).as(method).isCloseTo(expected, within(1e-9));
      assertThat(fit.passes()).as(method).isLessThan(150);
    }
    Fit wide = table.fit(settings, false, small(3, Limits.USUAL.driverEntries()));
    assertThat(wide.route()).containsAnyOf(Route.DIAGONAL, Route.SPARSE_MATRIX);
    assertThat(wide.objective()).isCloseTo(expected, within(1e-8));
  }

  /** A fold's loss is that of its own rows, but for what no coefficient changes. */
  @Test
  void aPathValidatesEachFoldOnTheFitOfTheOthers() {
    List<Double> losses = new ArrayList<>();
    FitSettings lasso = plain.with(Setting.L1_RATIO, 1.0).with(Setting.TOL, 1e-12);
    FitSettings path =
        lasso
            .with(Setting.AUTO_REG, true)
            .with(Setting.GRID, new String[] {"0.05", "0.005"})
            .with(Setting.FOLD_GROUP, "fold")
            .with(Setting.FOLDS, 4);
    for (double strength : new double[] {0.05, 0.005}) {
      losses.add(
          Vec.sum(
                  4,
                  fold -> {
                    Map<Boolean, List<Object[]>> parts =
                        table.rows().stream()
                            .collect(
                                Collectors.partitioningBy(
                                    row -> JointOracle.at(row, "fold") == fold));
                    return new JointOracle.Model(parts.get(true), oracle.uses())
                        .loss(
                            JointOracle.point(
                                fit(
                                    new CellTable(table.names(), parts.get(false)),
                                    lasso.with(Setting.REG, strength))));
                  })
              / table.rows().size());
    }
    List<Fit> fits =
        List.of(
            fit(table, path), remote(table, path), remote(table, path.with(Setting.METHOD, "spd")));
    assertThat(fits.get(1).route())
        .contains(Route.MODELLED_PENALTIES)
        .doesNotContain(Route.FALLBACK_FROM_MODELLED_PENALTIES);
    for (Fit fit : fits) {
      assertThat(fit.path().get(0).validationLoss() - fit.path().get(1).validationLoss())
          .isCloseTo(losses.get(0) - losses.get(1), within(1e-6));
      assertThat(fit.path().get(1).objective())
          .isCloseTo(fit(table, lasso.with(Setting.REG, 0.005)).objective(), within(1e-9));
    }
  }

  /** Interactions are stored row by row, and a shared pass would slice so many of those. */
  @Test
  void foldsInStepKeepALargePartitionWhole() {
    CellTable large = JointOracle.table(9000, 2, 0.05);
    FitSettings path =
        plain
            .with(Setting.FORMULA, plain.get(Setting.FORMULA) + " + a:C(c)")
            .with(Setting.PARTITIONS, 1)
            .with(Setting.AUTO_REG, true)
            .with(Setting.GRID, new String[] {"0.01"})
            .with(Setting.FOLDS, 2);
    assertThat(remote(large, path.with(Setting.METHOD, "spd")).path().get(0).validationLoss())
        .isCloseTo(fit(large, path).path().get(0).validationLoss(), within(1e-4));
  }

  @Test
  void aPathOfSizesFindsTheTermsThatMatter() {
    CellTable large = JointOracle.table(2000, 1, 0.05);
    FitSettings settings = plain.withConstraints("sparse:auto").with(Setting.SELECT, "ebic");
    for (Fit fit :
        List.of(
            fit(large, settings),
            large.fit(
                settings.with(Setting.FOLDS, 3), false, small(Limits.USUAL.matrixSide(), 500)))) {
      assertThat(Vec.indicesWhere(4, j -> fit.coefficients(0)[j] != 0)).containsExactly(0, 1, 2);
    }
  }

  @Test
  void aBootstrapAgreesWithTheSandwich() {
    Fit sandwich = fit(table, plain.with(Setting.INFERENCE, "sandwich"));
    FitSettings settings = plain.with(Setting.INFERENCE, "bootstrap:400");
    Fit shared = fit(table, settings);
    assertThat(shared.route())
        .contains(Route.MODELLED_REPLICATES)
        .doesNotContain(Route.FALLBACK_FROM_MODELLED_REPLICATES);
    sandwich
        .estimates()
        .forEach(
            own ->
                assertThat(estimate(shared, own.term()).standardError())
                    .isCloseTo(own.standardError(), withinPercentage(15)));
    // A size that does not bind has each replicate fitted by itself.
    FitSettings few = plain.with(Setting.INFERENCE, "bootstrap:20");
    assertThat(estimate(remote(table, few.withConstraints("sparse:4")), "a").standardError())
        .isCloseTo(estimate(fit(table, few), "a").standardError(), withinPercentage(1));
  }
}

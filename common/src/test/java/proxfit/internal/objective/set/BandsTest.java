package proxfit.internal.objective.set;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.Formulas;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * The proximal maps of bands and of the fused lasso, against trying every partition of the levels.
 */
public class BandsTest {
  private static final int TERMS = 5;
  private static final String BOUNDS = "bounds:x=-0.4,0.6";

  /** Six levels, of which the reference is at this place. */
  private static TermNames names(int reference) {
    Feature levels =
        new Feature.Categorical("x", List.of("a", "b", "c", "d", "e"), "r", "a", reference, null);
    return new TermNames(
        Lists.generate(TERMS, levels::term),
        List.of(new Effect(levels, 0, false, -1, List.of())),
        List.of());
  }

  /** Each as a number for each level, from 0 in their order. */
  public static List<int[]> partitions(int levels, int most, boolean runs) {
    List<int[]> all = List.of(new int[1]);
    for (int level = 1; level < levels; level++) {
      all =
          all.stream()
              .flatMap(
                  own -> {
                    int used = Arrays.stream(own).max().orElseThrow();
                    return IntStream.rangeClosed(runs ? used : 0, Math.min(used + 1, most - 1))
                        .mapToObj(
                            band ->
                                Vec.indices(own.length + 1, k -> k < own.length ? own[k] : band));
                  })
              .toList();
    }
    return all;
  }

  private record Task(
      String sets, int reference, double[] from, double[] metric, double lasso, double fused) {
    double[] levels(double[] w) {
      return Vec.generate(TERMS + 1, k -> k == reference ? 0 : w[k < reference ? k : k - 1]);
    }

    double cost(double[] w) {
      double[] all = levels(w);
      for (int k = 0; k < TERMS; k++) {
        double rise = all[k + 1] - all[k];
        if ((sets.contains("increasing") && rise < 0)
            || (sets.contains("decreasing") && rise > 0)
            || (sets.contains(BOUNDS) && (w[k] < -0.4 || w[k] > 0.6))) {
          return Double.POSITIVE_INFINITY;
        }
      }
      return Vec.sum(
          TERMS,
          j ->
              metric[j] * Math.pow(w[j] - from[j], 2) / 2
                  + lasso * Math.abs(w[j])
                  + fused * Math.abs(all[j + 1] - all[j]));
    }

    /** The best value of each band, if the differences that count have these signs. */
    double[] best(int[] bands, int signs) {
      double[] pulls = levels(Vec.generate(TERMS, j -> metric[j] * from[j]));
      for (int k = 0; k < TERMS; k++) {
        double price = bands[k] == bands[k + 1] ? 0 : (signs >> k & 1) == 1 ? fused : -fused;
        pulls[k] += price;
        pulls[k + 1] -= price;
      }
      double[] weights = levels(metric);
      double reach = sets.contains(BOUNDS) ? 1 : Double.POSITIVE_INFINITY;
      return Vec.generate(
          TERMS,
          j -> {
            int k = j < reference ? j : j + 1;
            int[] own = Vec.indicesWhere(TERMS + 1, other -> bands[other] == bands[k]);
            double pull = Vec.sum(Vec.gather(pulls, own));
            return bands[k] == bands[reference]
                ? 0
                : Vec.clip(
                    Math.signum(pull)
                        * Math.max(0, Math.abs(pull) - lasso * own.length)
                        / Vec.sum(Vec.gather(weights, own)),
                    -0.4 * reach,
                    0.6 * reach);
          });
    }
  }

  @ParameterizedTest
  @CsvSource({
    "steps:x=1, 1, 0",
    "steps:x=2, 2, 0",
    "steps:x=3, 3, 0",
    "steps:x=4, 4, 0",
    "merge:x=2, 2, 0",
    "merge:x=3, 3, 0",
    "steps:x=3&increasing:x, 3, 0",
    "steps:x*=2&decreasing:x*, 2, 0",
    "merge:x=3&increasing:x, 3, 0",
    "'', 6, 0.3",
    "increasing:x, 6, 0.2",
    "decreasing:x, 6, 0.5"
  })
  void noPartitionBeatsTheProx(String given, int most, double fused) {
    SplittableRandom random = new SplittableRandom(given.hashCode());
    for (int trial = 0; trial < 60; trial++) {
      String sets = trial % 2 == 0 ? given : given.isEmpty() ? BOUNDS : given + "&" + BOUNDS;
      Task task =
          new Task(
              sets,
              trial % 5,
              Vec.generate(TERMS + 1, j -> random.nextGaussian()),
              random.doubles(TERMS + 1, 0.3, 3).toArray(),
              fused == 0 && given.startsWith("steps") && trial % 3 == 0 ? 0.2 : 0,
              fused);
      TermNames names = names(task.reference);
      double[] ones = Vec.filled(TERMS, 1);
      Regularizer regularizer =
          new Regularizer(
                  ones,
                  ones,
                  task.lasso + fused,
                  0,
                  List.of(new Constraints(List.of(Formulas.split(sets))).region(names)))
              .with(
                  Shrinkage.parse(fused > 0 ? "fused" : "lasso", List.of("x"))
                      .apply(names)
                      .priced(ones, ones, ones, false));
      double[] found = regularizer.coefficients(regularizer.prox(task.from, task.metric), 0);
      double least =
          partitions(TERMS + 1, most, !given.startsWith("merge")).stream()
              .flatMapToDouble(
                  bands ->
                      IntStream.range(0, fused > 0 ? 1 << TERMS : 1)
                          .mapToDouble(signs -> task.cost(task.best(bands, signs))))
              .min()
              .orElseThrow();
      assertThat(task.cost(found)).as("%s, trial %s", sets, trial).isCloseTo(least, within(1e-12));
      assertThat(Arrays.stream(task.levels(found)).distinct().count()).isLessThanOrEqualTo(most);
    }
  }
}

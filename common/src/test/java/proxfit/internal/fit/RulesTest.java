package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.EarlierModels;
import proxfit.internal.model.Folder;
import proxfit.internal.objective.set.BandsTest;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.solver.subset.SubsetProof;
import proxfit.internal.text.Text;
import proxfit.local.Model;

/**
 * Fits under rules, against the same model spelled as linear constraints, and against trying
 * everything.
 */
class RulesTest {
  private static final int AGES = 6;
  private static final String TERMS = " ~ x + age + area";
  private static final Limits REMOTE = new Limits(2100, 1 << 24, 200, 20_000, 50, 1);
  private static final Limits WIDE = new Limits(6, 1 << 24, 200, 20_000, 50, 1);

  @TempDir Path folder;

  private static CellTable table(int seed, int rows) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] effects = random.doubles(AGES + 4).toArray();
    return new CellTable(
        List.of("age", "area", "sex", "x", "z", "w", "y", "count", "event"),
        Lists.generate(
            rows,
            i -> {
              int age = i < AGES ? i : random.nextInt(AGES);
              int area = i < 4 ? i : Math.min(3, (age + random.nextInt(5)) / 3 % 4);
              int sex = random.nextInt(3);
              double x = random.nextGaussian() + age / 3.0 + sex / 2.0;
              double z = random.nextGaussian();
              double score = effects[age] + effects[AGES + area] + 0.3 * x + 0.1 * z - 1.5;
              return new Object[] {
                "a" + age,
                "r" + area,
                "s" + sex,
                x,
                z,
                1.0 + i % 3,
                score + random.nextGaussian() / 2,
                Math.floor(4 * Math.exp(score + random.nextGaussian() / 2)),
                random.nextDouble() < 1 / (1 + Math.exp(-score)) ? 1 : 0
              };
            }));
  }

  private static FitSettings settings(
      String formula, String loss, String given, List<String> sets) {
    return RoutesTest.settings(loss, given)
        .with(Setting.FORMULA, formula)
        .withConstraints(sets.toArray(String[]::new));
  }

  /** Each level equals the first of its band; the first of all is the reference. */
  private static List<String> ties(String prefix, int[] bands) {
    int[] firsts =
        Vec.indices(
            bands.length,
            k -> Vec.indicesWhere(bands.length, other -> bands[other] == bands[k])[0]);
    return IntStream.range(1, bands.length)
        .filter(k -> firsts[k] < k)
        .mapToObj(
            k ->
                "linear:`%s%d`%s=0"
                    .formatted(
                        prefix, k, bands[k] == 0 ? "" : "-`%s%d`".formatted(prefix, firsts[k])))
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "y | squared | |",
        "y | squared | reg=0.05 l1-ratio=0.5 |",
        "y | squared | | increasing:age",
        "y | squared | | bounds:age=-0.2,0.1",
        "y | squared | | parity:sex=0.1",
        "y | squared | | sparse:2:columns",
        "y | squared | method=spd |",
        "count | poisson | |",
        "count | poisson | method=spd | decreasing:age",
        "event | logistic | reg=0.001 |",
        "y | quantile:0.7 | |",
        "y | huber:0.5 | |"
      })
  void noOtherBandsAreBetter(String label, String loss, String options, String set) {
    CellTable table = table(loss.length() + String.valueOf(set).length(), 150);
    String given = options == null ? "" : options;
    List<String> others = Stream.ofNullable(set).toList();
    ToDoubleFunction<List<String>> under =
        sets ->
            table
                .fit(
                    settings(
                        label + TERMS,
                        loss,
                        given.replace("method=spd", ""),
                        Lists.concat(others, sets)),
                    true,
                    Limits.USUAL)
                .objective();
    double least =
        BandsTest.partitions(AGES, 3, true).stream()
            .flatMapToDouble(
                steps ->
                    BandsTest.partitions(4, 2, false).stream()
                        .mapToDouble(
                            merged ->
                                under.applyAsDouble(
                                    Lists.concat(ties("age=a", steps), ties("area=r", merged)))))
            .min()
            .orElseThrow();
    for (Limits limits : List.of(Limits.USUAL, REMOTE)) {
      Fit fit =
          table.fit(
              settings(
                  label + TERMS,
                  loss,
                  given,
                  Lists.concat(others, List.of("steps:age=3", "merge:area=2"))),
              true,
              limits);
      assertThat(fit.stopReason()).isEqualTo("local-optimum");
      assertThat(fit.route()).contains(Route.BAND_SEARCH);
      assertThat(fit.objective()).isCloseTo(least, within(2e-6 * least));
      assertThat(
              Arrays.stream(fit.coefficients(), 1, AGES)
                  .filter(value -> value != 0)
                  .distinct()
                  .count())
          .isLessThan(3);
    }
  }

  @Test
  void aWideModelFindsClearBandsToo() {
    SplittableRandom random = new SplittableRandom(1);
    CellTable table =
        new CellTable(
            List.of("age", "area", "y"),
            Lists.generate(
                900,
                i ->
                    new Object[] {
                      i % 20,
                      "r" + i % 9,
                      (i % 20 < 7 ? 0 : i % 20 < 12 ? 2 : 1)
                          + (i % 3 == 1 ? 1 : 0)
                          + random.nextGaussian() / 4
                    }));
    FitSettings settings =
        settings("y ~ C(age) + area", "squared", "", List.of("steps:age=3", "merge:area=2"));
    double expected =
        table
            .fit(
                settings(
                    "y ~ cut(age, 7, 12) + I(area == 'r1' | area == 'r4' | area == 'r7')",
                    "squared",
                    "",
                    List.of()),
                false,
                Limits.USUAL)
            .objective();
    assertThat(table.fit(settings, false, WIDE).objective())
        .isCloseTo(expected, within(1e-5 * expected));
    Fit chosen =
        table.fit(
            settings.withConstraints("steps:age=auto", "merge:area=auto"), false, Limits.USUAL);
    assertThat(chosen.settings().get(Setting.CONSTRAINTS))
        .containsExactly("steps:age=3", "merge:area=2");
    assertThat(chosen.objective()).isCloseTo(expected, within(1e-9));
  }

  @Test
  void theErrorsOfBandsAreThoseOfTheirIndicators() {
    CellTable table =
        new CellTable(
            List.of("age", "x", "y"),
            Lists.generate(
                200,
                i -> new Object[] {i % 10, Math.sin(i), (i % 10 < 4 ? 0 : 3) + Math.cos(i * i)}));
    Fit expected =
        table.fit(
            settings("y ~ x + I(age >= 4)", "squared", "inference=classical", List.of()),
            false,
            Limits.USUAL);
    Fit fit =
        table.fit(
            settings("y ~ x + C(age)", "squared", "inference=classical", List.of("steps:age=2")),
            false,
            Limits.USUAL);
    assertThat(fit.statistics().get("aic"))
        .isCloseTo(expected.statistics().get("aic"), within(1e-8));
    assertThat(Lists.where(fit.estimates(), own -> own.term().startsWith("age")))
        .hasSize(6)
        .allSatisfy(
            own ->
                assertThat(own.standardError())
                    .isCloseTo(expected.estimates().get(2).standardError(), within(1e-9)));
  }

  /** A difference is the coefficient of a step, with and without standardising. */
  @ParameterizedTest
  @CsvSource({
    "y, squared, standardize=true, ''",
    "count, poisson, standardize=false, ''",
    "count, poisson, standardize=true, increasing:age",
    "y, quantile:0.5, standardize=true, ''",
    "y, squared, method=spd, ''"
  })
  void theFusedLassoIsTheLassoOfSteps(String label, String loss, String given, String shape) {
    CellTable plain = table(3, 300);
    CellTable table =
        new CellTable(
            plain.names(),
            Lists.map(
                plain.rows(),
                row ->
                    Stream.concat(
                            Stream.of(row[0].toString().substring(1)), Arrays.stream(row).skip(1))
                        .toArray()));
    String steps =
        IntStream.range(1, AGES)
            .mapToObj(" + I(age >= %d)"::formatted)
            .collect(Collectors.joining());
    double expected =
        table
            .fit(
                settings(
                    label + " ~ x + area" + steps,
                    loss,
                    "reg=0.02 l1-ratio=1 " + given,
                    shape.isEmpty() ? List.of() : List.of("nonnegative:I*")),
                true,
                Limits.USUAL)
            .objective();
    for (Limits limits : List.of(Limits.USUAL, WIDE)) {
      Fit fit =
          table.fit(
              settings(
                  label + " ~ x + area + C(age)",
                  loss,
                  "reg=0.02 penalty=fused " + given,
                  List.of(Formulas.split(shape))),
              true,
              limits);
      assertThat(fit.objective())
          .isCloseTo(expected, within((loss.startsWith("quantile") ? 2e-5 : 1e-6) * expected));
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.1})
  void parityBoundsEachPairOfMeansAndItsCostIsTold(double distance) {
    CellTable table = table(4, 200);
    double[][] means =
        Vec.rows(
            3,
            sex ->
                Vec.generate(
                    2,
                    c -> {
                      List<Object[]> own =
                          Lists.where(table.rows(), row -> row[2].equals("s" + sex));
                      return own.stream()
                              .mapToDouble(row -> (double) row[5] * (double) row[3 + c])
                              .sum()
                          / own.stream().mapToDouble(row -> (double) row[5]).sum();
                    }));
    List<String> pairs =
        IntStream.range(0, 9)
            .filter(k -> distance > 0 ? k / 3 != k % 3 : k == 1 || k == 2)
            .mapToObj(
                k ->
                    Text.format(
                        "linear:%+.17f*x%+.17f*z%s%s",
                        means[k / 3][0] - means[k % 3][0],
                        means[k / 3][1] - means[k % 3][1],
                        distance > 0 ? "<=" : "=",
                        distance))
            .toList();
    String formula = "y ~ x + z";
    Fit expected = table.fit(settings(formula, "squared", "", pairs), true, Limits.USUAL);
    Fit fit =
        table.fit(
            settings(formula, "squared", "", List.of("parity:sex=" + distance, "box:-9,9")),
            true,
            REMOTE);
    assertThat(fit.coefficients()).containsExactly(expected.coefficients(), within(1e-6));
    assertThat(fit.statistics().get("cost:parity:sex=" + distance))
        .isPositive()
        .isCloseTo(
            fit.objective()
                - table
                    .fit(settings(formula, "squared", "", List.of()), true, Limits.USUAL)
                    .objective(),
            within(1e-8));
    assertThat(fit.statistics()).containsEntry("cost:box:-9,9", 0.0);
  }

  @Test
  void nearKeepsTheEarlierTermsAndBoundsEach() throws IOException {
    FitSettings plain = settings("y ~ bins(x, 4) + age", "squared", "", List.of());
    CellTable first = table(5, 200);
    Fit earlier =
        new CellTable(first.names(), Lists.where(first.rows(), row -> !row[0].equals("a5")))
            .fit(plain.with(Setting.REFERENCE, new String[] {"age=a2"}), false, Limits.USUAL);
    Model.of(earlier).save(folder.resolve("earlier"));
    FitSettings near =
        EarlierModels.read(
            plain.withConstraints("near:" + folder.resolve("earlier") + "=0.05"),
            place -> new Folder.Local(Path.of(place)));
    CellTable later = table(6, 200);
    Fit fit =
        new CellTable(later.names(), Lists.where(later.rows(), row -> !row[0].equals("a1")))
            .fit(near, false, Limits.USUAL);
    assertThat(fit.featureNames())
        .containsExactlyElementsOf(Lists.concat(earlier.featureNames(), List.of("age=a5")));
    double[] moves =
        Vec.minus(
            fit.coefficients(), Arrays.copyOf(earlier.coefficients(), fit.coefficients().length));
    assertThat(Vec.maxAbs(moves)).isCloseTo(0.05, within(1e-12));
  }

  /** Correlated columns, on which a search by swaps has many local optima. */
  @ParameterizedTest
  @CsvSource({"1, 1, 0", "2, 2, 0", "3, 4, 0", "4, 5, 0.3", "5, 3, 0", "6, 6, 0.01"})
  void theProofIsOfTheBestSubset(int seed, int size, double ridge) {
    int columns = 12;
    SplittableRandom random = new SplittableRandom(seed);
    double[][] x =
        Vec.rows(
            16,
            i -> {
              double common = 2 * random.nextGaussian();
              return Vec.generate(columns, j -> common + random.nextGaussian());
            });
    Arrays.stream(x).limit(seed == 5 ? x.length : 0).forEach(row -> row[3] = row[1] - row[2]);
    Sample sample =
        new Sample(
            "squared",
            x,
            random.doubles(x.length).toArray(),
            Vec.filled(x.length, 1),
            new double[x.length]);
    FitSettings settings =
        sample.settings().with(Setting.REG, ridge).with(Setting.CURVATURE, "none");
    double least =
        IntStream.range(0, 1 << columns)
            .filter(set -> Integer.bitCount(set) == size)
            .mapToDouble(
                set ->
                    sample
                        .columns(Vec.indicesWhere(columns, j -> (set >> j & 1) == 1))
                        .fit(settings)
                        .objective())
            .min()
            .orElseThrow();
    FitResult fit =
        sample.fit(settings.withConstraints("sparse:" + size).with(Setting.PROVE, true));
    assertThat(fit.stopReason()).isEqualTo("optimal");
    assertThat(List.of(fit.objective(), fit.statistics().get("lowerBound")))
        .allSatisfy(own -> assertThat(own).isCloseTo(least, within(1e-10)));

    // From the empty model, so that it has to find the subset too; and with too little work for
    // that.
    BlockBuilder rows = new BlockBuilder(columns, x.length);
    IntStream.range(0, x.length)
        .forEach(i -> rows.add(new RowView().dense(x[i], 0, columns), sample.y()[i], 1, 0));
    Partitions stored = new MemoryPartitions(List.of(List.of(rows.build())));
    FitTable table =
        new FitTable(
            stored,
            TableSummary.of(stored, columns, null),
            Design.numbered("x", 1, columns),
            FitPlan.of(settings.withConstraints("sparse:" + size)),
            Journal.Source.NONE,
            Optional.empty());
    double[] empty = table.origin(table.problem.regularizer());
    for (double work = 100; work < 1e9; work *= 4) {
      SubsetProof proof =
          SubsetProof.of(
              table.problem,
              table.convexFit(),
              new Solution(empty, table.problem.objective(empty), Solution.Stop.LOCAL_OPTIMUM, 0),
              work);
      assertThat(proof.lowerBound()).isLessThan(least + 1e-10);
      assertThat(proof.solution().stop() == Solution.Stop.OPTIMAL)
          .isEqualTo(proof.lowerBound() > proof.solution().objective() - 1e-9);
      assertThat(work < 1e7 || Math.abs(proof.solution().objective() - least) < 1e-10).isTrue();
    }
  }
}

package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.text.Text;

/**
 * Draws combinations of features, and checks what must not depend on them. A new feature adds its
 * options to {@link #draw}. With -Dcombinations=N it draws more.
 */
class CombinationsTest extends Workspace {
  private static final String HEADER =
      "x,z,u,dose,member,area,school,room,day,store,w,n,trials,amount,count,wins";
  private static final String TYPES =
      "x double, z double, u double, dose double, member boolean, area string, school string, room"
          + " string, day date, store double, w decimal(3, 1), n int, trials int, amount double,"
          + " count int, wins int";

  /** A label, and the options for it. */
  private static final List<String> LOSSES =
      List.of(
          "amount --loss=squared",
          "count --loss=poisson",
          "wins --loss=logistic --trials=trials",
          "amount --loss=huber:1",
          "I(count>3) --loss=probit",
          "count --loss=negative-binomial",
          "I(count+1) --loss=gamma",
          "amount --loss=quantile:0.7");

  /** One solver's tolerance, as it shows in a coefficient; a strength's is wider. */
  private static final double SOLVED = 1e-4;

  private static final double TUNED = 5e-3;

  private record Draw(
      List<String> options,
      List<String> errors,
      String inactive,
      String format,
      boolean gaps,
      boolean kinked,
      double tolerance) {}

  private static <T> T pick(SplittableRandom random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** The same with absorbed effects, and at times instruments. */
  private static Draw absorbing(int seed) {
    Draw plain = draw(seed);
    SplittableRandom random = new SplittableRandom(-1 - seed);
    String factors =
        pick(
            random,
            List.of(
                "room", "room + month(day)", "school^member + room", "weekday(day) + room:store"));
    List<String> options = Lists.where(plain.options, own -> !own.equals("--method=spd"));
    boolean instrumented = options.contains("--loss=squared");
    UnaryOperator<String> barred =
        own -> own.replaceAll(" \\+ \\([^()]*\\|.*", "") + " | " + factors;
    UnaryOperator<String> withInstruments =
        own ->
            instrumented
                ? own.replace("spline", "poly").replace("x, 6", "x, 3") + " | wins ~ trials"
                : own;
    return new Draw(
        Lists.map(
            options,
            own -> own.startsWith("--formula") ? withInstruments.apply(barred.apply(own)) : own),
        plain.errors,
        plain.inactive,
        plain.format,
        plain.gaps,
        false,
        plain.tolerance);
  }

  private static Draw draw(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<String> loss = List.of(LOSSES.get(seed % LOSSES.size()).split(" ", -1));
    String formula =
        Stream.of(
                List.of("x", "poly(x, 2)", "bins(x, 3)", "spline(x, 6)"),
                List.of("z + u"),
                List.of("", "C(dose)", "C(dose):z", "I(dose == '0.50')"),
                List.of("", "member", "C(member)"),
                List.of("", "area"),
                List.of("", "month(day)", "trend(day)"),
                List.of("", "", "(1 | school)", "(1 | school / room)", "(u | room)"))
            .map(choices -> pick(random, choices))
            .filter(term -> !term.isEmpty())
            .collect(Collectors.joining(" + ", loss.get(0) + " ~ ", ""));
    String missing = pick(random, List.of("", "--missing=drop", "--missing=mean"));
    List<String> options = new ArrayList<>(loss.subList(1, loss.size()));
    options.addAll(List.of("--formula=" + formula, "--tol=1e-12", missing));
    Stream.of(
            List.of("", "--weight=w"),
            List.of("", "", "", "--by=store", "--by=store,member"),
            List.of("", "--pool-rare=45"),
            List.of("", "--reference=most-common"),
            List.of("", "", "--where=day >= '2024-01-10' and (area is null or area <> 'e')"),
            List.of("", "", "--engine=executors"),
            List.of(
                "",
                "",
                "--constraint=bounds:z=0.2,0.2",
                "--constraint=linear:z+u=0.3",
                "--constraint=increasing:u",
                "--constraint=bounds:u=-inf,-0.5"),
            List.of("", "", "", "--method=spd"))
        .forEach(choices -> options.add(pick(random, choices)));
    boolean kinked = loss.get(1).contains("quantile");
    // Corrected steps resolve a kink to five digits, and these tests compare more.
    options.removeIf(option -> option.isEmpty() || (kinked && option.equals("--method=spd")));
    List<String> errors =
        pick(
            random,
            List.of(
                List.of("--inference=classical"),
                List.of("--inference=sandwich"),
                List.of("--inference=cluster", "--cluster=room")));
    return new Draw(
        options,
        kinked ? List.of("--inference=sandwich") : errors,
        pick(
            random,
            List.of(
                "box:-1e6,1e6",
                "linear:z-u<=100",
                "l2-ball:1e6",
                "l1-ball:1e6",
                "bounds:z=-100,inf")),
        pick(random, List.of("parquet", "orc", "json", "folders")),
        !missing.isEmpty(),
        kinked,
        formula.matches(".*(spline|\\|).*") ? TUNED : SOLVED);
  }

  /**
   * As a European spreadsheet writes it. Frequent rows lie at low x, and some rows have no
   * frequency or weight.
   */
  private static List<String> rows(int seed, boolean gaps) {
    SplittableRandom random = new SplittableRandom(~seed);
    UnaryOperator<String> gappy = cell -> gaps && random.nextInt(15) == 0 ? "NA" : cell;
    return IntStream.range(0, 300)
        .mapToObj(
            i -> {
              double x = Math.min(2.5, random.nextDouble(0, 3));
              double z = random.nextGaussian();
              double u = random.nextGaussian();
              int room = random.nextInt(12);
              double score =
                  Math.sin(2 * x)
                      + 0.3 * z
                      - 0.2 * u
                      + Math.cos(room / 3 * 2) / 2
                      + Math.sin(room * 5) / 2;
              int trials = 1 + random.nextInt(6);
              return String.join(
                  ",",
                  gappy.apply("" + Math.rint(x * 1e3) / 1e3),
                  gappy.apply("" + (float) z),
                  "" + (float) u,
                  gappy.apply(pick(random, List.of("0.00", "0.50", "2.10"))),
                  pick(random, List.of("True", "False")),
                  gappy.apply("" + (char) ('a' + Math.min(random.nextInt(5), random.nextInt(6)))),
                  "s" + room / 3,
                  "r" + room,
                  gappy.apply(
                      "%02d.%02d.2024".formatted(1 + random.nextInt(28), 1 + random.nextInt(3))),
                  pick(random, List.of("1.50", "2.00")),
                  "" + random.nextInt(8) / 2.0,
                  "" + random.nextInt(x < 1 ? 6 : 3),
                  "" + trials,
                  "" + (float) (score + random.nextGaussian()),
                  "" + (int) (3 * Math.exp(score + 0.7 * random.nextGaussian())),
                  ""
                      + random
                          .doubles(trials)
                          .filter(draw -> draw < 1 / (1 + Math.exp(-score)))
                          .count());
            })
        .toList();
  }

  private Path text(String name, Stream<String> rows) throws IOException {
    return file(
        name + ".csv", Stream.concat(Stream.of(HEADER), rows).collect(Collectors.joining("\n")));
  }

  private Path typed(Path text, String format) {
    org.apache.spark.sql.DataFrameWriter<Row> writer =
        TestSpark.SPARK
            .read()
            .schema(TYPES)
            .options(Map.of("header", "true", "nullValue", "NA", "dateFormat", "dd.MM.yyyy"))
            .csv(text.toString())
            .write();
    (format.equals("folders") ? writer.partitionBy("store", "school") : writer.format(format))
        .save(folder.resolve("typed").toString());
    return folder.resolve("typed");
  }

  /** The numbers of a fit, by term and column or by their names in the summary. */
  private Map<String, Double> fitted(Path data, Draw draw, Object... more) throws IOException {
    Run.of("fit", "--data", data, "--out", out(), "--overwrite", draw.options.toArray(), more)
        .succeeds();
    return numbers(draw);
  }

  private Map<String, Double> numbers(Draw draw) throws IOException {
    JsonNode summary = Run.summary(out());
    Map<String, Double> numbers = new TreeMap<>();
    Stream.of("objective", "aic", "theta", "degreesOfFreedom", "deviance")
        .filter(summary::has)
        .forEach(name -> numbers.put(name, summary.get(name).asDouble()));
    summary
        .path("variances")
        .properties()
        .forEach(own -> numbers.put("variance " + own.getKey(), own.getValue().asDouble()));
    Dataset<Row> table =
        TestSpark.SPARK
            .read()
            .option("header", true)
            .csv(out().resolve("coefficients.csv").toString());
    List<String> columns = List.of(table.columns());
    // A kinked loss may have many minimisers.
    for (Row row : draw.kinked ? List.<Row>of() : table.collectAsList()) {
      String term =
          Text.folded(
                  IntStream.rangeClosed(0, columns.indexOf("term"))
                      .mapToObj(row::getString)
                      .collect(Collectors.joining("/")))
              .replaceAll("\\.00|(?<=\\.\\d)0\\b", "");
      if (summary
          .path("warnings")
          .toString()
          .matches(".*separable[^\"]*'" + Pattern.quote(row.getAs("term")) + "'.*")) {
        // Its estimate is wherever the fit stopped, on the way to infinity.
        continue;
      }
      Stream.of("estimate", "std_error")
          .filter(name -> columns.contains(name) && row.getAs(name) != null)
          .forEach(
              name -> numbers.put(name + " of " + term, Double.valueOf(row.<String>getAs(name))));
    }
    return numbers;
  }

  private static void assertSame(
      String claim, Draw draw, Map<String, Double> found, Map<String, Double> expected) {
    assertThat(found.keySet()).as("%s: %s", claim, draw).isEqualTo(expected.keySet());
    expected.forEach(
        (name, value) ->
            assertThat(found.get(name))
                .as("%s, %s: %s", claim, name, draw)
                .isCloseTo(value, within(draw.tolerance * Math.max(0.1, Math.abs(value)))));
  }

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("combinations", 16));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void theFormOfTheTableAndOfTheQuestionChangesNoAnswer(int seed) throws IOException {
    checkForms(seed, draw(seed));
  }

  /** The same under a rule. */
  private static Draw ruled(int seed) {
    Draw plain = draw(seed);
    List<String> rule =
        List.of(
                List.of("--constraint=steps:x=2"),
                List.of("--constraint=parity:school=0.1", "--constraint=simplex:z,u"),
                List.of("--penalty=fused", "--reg=0.02"),
                List.of("--constraint=merge:x=3"))
            .get(seed % 4);
    Stream<String> options =
        plain.options.stream()
            .filter(own -> !own.startsWith("--constraint"))
            .map(
                own ->
                    own.replaceFirst("~ (x|\\w+\\(x, \\d\\))", "~ cut(x, 0.5, 1, 1.5, 2)")
                        .replace("--missing=mean", "--missing=level"));
    return new Draw(
        Stream.concat(options, rule.stream()).toList(),
        plain.errors,
        plain.inactive,
        plain.format,
        plain.gaps,
        plain.kinked,
        plain.tolerance);
  }

  /** Whole clusters are drawn alike in every form of the table. */
  @ParameterizedTest
  @ValueSource(ints = {1, 6, 7})
  void norUnderABootstrapOrWithSeveralQuantiles(int seed) throws IOException {
    Draw plain = draw(seed);
    checkForms(
        seed,
        new Draw(
            Lists.map(plain.options, own -> own.replace("quantile:0.7", "quantile:0.3,0.7")),
            List.of("--inference=bootstrap:20", "--cluster=room"),
            plain.inactive,
            plain.format,
            plain.gaps,
            plain.kinked,
            TUNED));
  }

  /** With the counts as times or as ordered classes. */
  @ParameterizedTest
  @MethodSource("smoothSeeds")
  void norWithAJointLoss(int seed) throws IOException {
    Draw plain = seed % 3 == 2 ? ruled(seed) : draw(seed);
    String label = seed % 2 == 0 ? "Surv(count+1, wins>0)" : "pmin(count, 3)";
    List<String> loss =
        seed % 2 != 0
            ? List.of("--loss=ordinal")
            : seed % 4 == 0
                ? List.of("--loss=cox")
                : List.of("--loss=cox", "--strata=trials", "--partitions=3");
    Stream<String> options =
        plain.options.stream()
            .filter(own -> !own.matches("--(loss|trials)=.*"))
            .map(own -> own.replaceFirst("^--formula=.*? ~", "--formula=" + label + " ~"));
    checkForms(
        seed,
        new Draw(
            Stream.concat(options, loss.stream()).toList(),
            plain.errors,
            plain.inactive,
            plain.format,
            plain.gaps,
            false,
            plain.tolerance));
  }

  @ParameterizedTest
  @MethodSource("smoothSeeds")
  void norUnderRules(int seed) throws IOException {
    checkForms(seed, ruled(seed));
  }

  static IntStream smoothSeeds() {
    return seeds().filter(seed -> !draw(seed).kinked).limit(Integer.getInteger("combinations", 7));
  }

  @ParameterizedTest
  @MethodSource("smoothSeeds")
  void norDoesItBesideAbsorbedEffects(int seed) throws IOException {
    checkForms(seed, absorbing(seed));
  }

  private void checkForms(int seed, Draw draw) throws IOException {
    List<String> rows = rows(seed, draw.gaps);
    Path text = text("text", rows.stream());
    Path typed = typed(text, draw.format);
    Object[] errors = draw.errors.toArray();
    Map<String, Double> expected = fitted(text, draw, errors, "--frequency=n");
    predict(text).succeeds();
    double[] predicted = sortedPredictions();
    predict(typed).succeeds();
    assertThat(sortedPredictions())
        .as("typed rows score as text: %s", draw)
        .containsExactly(predicted, within(1e-12));

    assertSame("typed equals text", draw, fitted(typed, draw, errors, "--frequency=n"), expected);
    Map<String, Double> repeated =
        fitted(
            text(
                "repeated",
                rows.stream()
                    .flatMap(
                        row ->
                            Collections.nCopies(Integer.parseInt(row.split(",", -1)[11]), row)
                                .stream())),
            draw,
            errors);
    Map<String, Double> counted = new TreeMap<>(expected);
    if (draw.options.stream().anyMatch(option -> option.startsWith("--by="))) {
      // That is a mean over the groups by their stored rows.
      List.of(repeated, counted).forEach(numbers -> numbers.remove("objective"));
    }
    assertSame("frequencies equal repeated rows", draw, repeated, counted);
    assertSame(
        "an inactive constraint changes nothing",
        draw,
        fitted(text, draw, errors, "--frequency=n", "--constraint=" + draw.inactive),
        expected);
    expected.keySet().removeIf(name -> name.startsWith("std_error"));
    assertSame(
        "errors change no other number", draw, fitted(text, draw, "--frequency=n"), expected);
  }

  /** A short array is stored as columns, and a long one as it was read. */
  @ParameterizedTest
  @MethodSource("seeds")
  void anArrayEqualsItsColumns(int seed) throws IOException {
    Draw draw = draw(seed);
    draw.options.add("--reg=0.05");
    int width = seed % 4 == 0 ? 3 : 33;
    String type = seed % 3 == 0 ? "double" : "float";
    List<String> cells =
        Lists.generate(
            width, j -> "cast(sin(%d * u + cos(%1$d * z)) as %s)".formatted(j + 1, type));
    Dataset<Row> table =
        TestSpark.SPARK
            .read()
            .parquet(typed(text("text", rows(seed, draw.gaps).stream()), "parquet").toString())
            .withColumn("v", functions.expr("array(" + String.join(", ", cells) + ")"));
    table
        .selectExpr(
            Stream.concat(
                    Stream.of("*"),
                    IntStream.range(0, width).mapToObj(j -> "v[%d] v_%1$d".formatted(j)))
                .toArray(String[]::new))
        .write()
        .parquet(folder.resolve("arrays").toString());
    List<Map<String, Double>> found = new ArrayList<>();
    for (String terms : List.of("v", String.join(" + ", Lists.generate(width, j -> "v_" + j)))) {
      List<String> options =
          Lists.map(draw.options, own -> own.startsWith("--formula") ? own + " + " + terms : own);
      found.add(
          fitted(
              folder.resolve("arrays"),
              new Draw(options, List.of(), "", "", draw.gaps, draw.kinked, draw.tolerance)));
    }
    assertSame("an array equals its columns", draw, found.get(0), found.get(1));
  }

  /** Knots, pooled levels and means stay those of the first rows, so the draws here have none. */
  @ParameterizedTest
  @MethodSource("seeds")
  void anUpdateOfLeastSquaresEqualsTheRefit(int seed) throws IOException {
    SplittableRandom random = new SplittableRandom(seed);
    String effects = pick(random, List.of("", " + (1 | room)", " + (u | room)"));
    List<String> options =
        new ArrayList<>(
            List.of(
                "--formula=amount ~ z + u + "
                    + pick(random, List.of("x", "log1p(x):z", "C(dose)"))
                    + effects,
                "--tol=1e-12",
                "--inference=classical",
                "--curvature=keep"));
    Stream.of(
            List.of("", "--weight=w"),
            List.of("", "--frequency=n"),
            List.of("", "--by=store", "--by=store,member"),
            List.of("", "--constraint=bounds:z=0.2,0.2", "--constraint=linear:z+u=0.3"))
        .forEach(choices -> options.add(pick(random, choices)));
    options.removeIf(String::isEmpty);
    Draw draw =
        new Draw(options, List.of(), "", "", false, false, effects.isEmpty() ? SOLVED : TUNED);
    List<String> rows = rows(seed, false);
    Map<String, Double> expected = fitted(text("all", rows.stream()), draw);
    fitted(text("first", rows.stream().limit(200)), draw);
    Run.of(
            "update",
            "--model",
            out(),
            "--data",
            text("later", rows.stream().skip(200)),
            "--out",
            out())
        .succeeds();
    Map<String, Double> found = numbers(draw);
    List.of(found, expected)
        .forEach(
            own ->
                own.keySet().removeIf(name -> !name.matches("(estimate|std_error|variance) .*")));
    assertSame("an update equals the refit", draw, found, expected);
  }

  private double[] sortedPredictions() throws IOException {
    int column =
        List.of(Files.readAllLines(folder.resolve("scored.csv")).get(0).split(",", -1)).size() - 1;
    return scored(column).stream()
        .filter(cell -> !cell.isEmpty())
        .mapToDouble(Double::parseDouble)
        .sorted()
        .toArray();
  }
}

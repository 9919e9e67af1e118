package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.math.kernel.Vec;
import proxfit.ml.ProxRegressor;

/** Formulas from files to predictions. FormulasTest compares the fits themselves with R's. */
class FormulaCommandTest extends Workspace {
  private Run fitFormula(Object data, String formula, Object... options) {
    return Run.of(
        "fit", "--data", data, "--formula", formula, "--out", out(), "--overwrite", options);
  }

  @ParameterizedTest
  @ValueSource(strings = {"driver", "executors"})
  void aSavedModelCalculatesItsTermsFromRawColumns(String engine) throws IOException {
    Path data =
        file(
            "a.csv",
            lines(
                "x,arm,t,y",
                60,
                i ->
                    (1 + i % 10)
                        + ","
                        + (i % 3 == 0 ? "low" : "high")
                        + ","
                        + (1 + i % 4)
                        + ","
                        + truth(1 + i % 10, i % 3 == 0, 1 + i % 4)));
    fitFormula(data, "y ~ log(x) * arm + poly(x, 2) + offset(sqrt(t))", "--engine", engine)
        .succeeds();
    Path fresh = file("b.csv", "t,arm,x\n9,low,20\n1,high,0.5\n");
    double[] expected = {truth(20, true, 9), truth(0.5, false, 1)};
    predict(fresh).succeeds();
    assertThat(numbers(scored(3))).containsExactly(expected, within(1e-6));
    Dataset<Row> rows = TestSpark.SPARK.read().option("header", true).csv(fresh.toString());
    assertThat(
            PipelineModel.load(out().resolve("model").toString())
                .transform(rows)
                .collectAsList()
                .stream()
                .mapToDouble(row -> row.getAs("prediction"))
                .toArray())
        .containsExactly(expected, within(1e-6));
    predict(file("c.csv", "t,arm,x\n1,low,0\n")).failsWith(3, "log(x)");
  }

  private static double truth(double x, boolean low, double t) {
    return 1 + Math.log(x) * (low ? 2 : -1) + x * x / 10 + Math.sqrt(t);
  }

  @Test
  void anIntervalIsWaldsForTheMean() throws IOException {
    // Each arm has the values ±1 about its mean, four rows, and so a standard error of √(4/3 ÷ 4).
    Path data =
        file(
            "a.csv",
            lines("arm,y", 8, i -> (i < 4 ? "a," : "b,") + (i / 4 * 10 + (i % 2 * 2 - 1))));
    fitFormula(data, "y ~ arm").succeeds();
    predict(data, "--interval", 0.9).failsWith(3, "--inference");
    fitFormula(data, "y ~ arm", "--inference", "classical").succeeds();
    predict(data, "--interval", 0.9).succeeds();
    double reach = new TDistribution(6).inverseCumulativeProbability(0.95) / Math.sqrt(3);
    assertThat(numbers(scored(3))[0]).isCloseTo(-reach, within(1e-7));
    assertThat(numbers(scored(4))[7]).isCloseTo(10 + reach, within(1e-7));
  }

  @Test
  void timestampsKeepTheZoneOfTheFit() throws Throwable {
    String data = folder.resolve("t").toString();
    TestSpark.SPARK
        .range(96)
        .selectExpr("timestamp_seconds(id * 3600) t", "if((id + 9) % 24 = 3, 5, 1) y")
        .write()
        .parquet(data);
    Run.of("fit", "--data", data, "--label", "y", "--out", out()).failsWith(3, "hour(t)");
    with(
        Map.of("spark.sql.session.timeZone", "Asia/Tokyo"),
        () -> fitFormula(data, "y ~ hour(t)").succeeds());
    assertThat(Run.coefficients(out()).get("hour(t)=3")).isCloseTo(4, within(1e-8));
    predict(data).succeeds();
    assertThat(numbers(scored(2))).containsExactly(numbers(scored(1)), within(1e-8));
  }

  @Test
  void anUpdateAdmitsNewLevelsToAnInteraction() throws IOException {
    IntFunction<String> row =
        i -> "g" + i / 10 + "," + i % 10 + "," + (i * 7 % 11 + i / 10 * (i % 10));
    fitFormula(file("all.csv", lines("g,x,y", 30, row)), "y ~ g * log1p(x)").succeeds();
    Map<String, Double> whole = Run.coefficients(out());
    fitFormula(file("a.csv", lines("g,x,y", 20, row)), "y ~ g * log1p(x)").succeeds();
    Run.of(
            "update",
            "--model",
            out(),
            "--data",
            file("b.csv", lines("g,x,y", 10, i -> row.apply(20 + i))),
            "--out",
            out())
        .succeeds();
    assertThat(Run.coefficients(out()))
        .hasSameSizeAs(whole)
        .allSatisfy(
            (term, estimate) -> assertThat(estimate).isCloseTo(whole.get(term), within(1e-7)));
  }

  @Test
  void anUnseenLevelOfARandomEffectScoresZero() throws IOException {
    fitFormula(
            file("a.csv", lines("site,y", 40, i -> "s" + i % 4 + "," + (i % 4 * 2 + i / 4 % 2))),
            "y ~ (1 | site)")
        .succeeds();
    predict(file("b.csv", "site\nnew\n")).succeeds();
    assertThat(numbers(scored(1))[0]).isCloseTo(3.5, within(1e-6));
    // In a balanced table, REML is the analysis of variance.
    assertThat(Run.summary(out()).at("/variances/site").asDouble())
        .isCloseTo(20.0 / 3 - 1.0 / 36, within(2e-2));
  }

  @Test
  void aNewLevelsIntervalHasTheEffectsVariance() throws IOException {
    Path data =
        file(
            "a.csv",
            lines(
                "all,site,x,y",
                80,
                i ->
                    "a,s"
                        + i % 8
                        + ","
                        + i / 8
                        + ","
                        + (Math.sin(i % 8) * i / 8 + Math.cos(i % 8 * 2) + Math.sin(i * i))));
    Path rows = file("b.csv", "all,site,x\na,new,0\na,new,3\n");
    for (Object[] options : List.of(new Object[] {"--by", "all"}, new Object[0])) {
      fitFormula(data, "y ~ (x || site)", "--inference", "classical", options).succeeds();
      predict(rows, "--interval", 0.9).succeeds();
      file("by" + options.length, String.join(",", scored(5)));
    }
    assertThat(folder.resolve("by2")).hasSameTextualContentAs(folder.resolve("by0"));
    JsonNode summary = Run.summary(out());
    double error =
        Double.parseDouble(
            Files.readAllLines(out().resolve("coefficients.csv")).get(1).split(",", -1)[2]);
    double quantile =
        new TDistribution(80 - summary.get("degreesOfFreedom").asDouble())
            .inverseCumulativeProbability(0.95);
    double[] upper =
        Vec.generate(
            2,
            k ->
                quantile
                    * Math.sqrt(
                        error * error
                            + summary.at("/variances/site").asDouble()
                            + 9 * k * summary.at("/variances/site:x").asDouble()));
    assertThat(Vec.minus(numbers(scored(5)), numbers(scored(3))))
        .containsExactly(upper, within(1e-6));
    assertThat(
            new ProxRegressor()
                    .setFormula("y ~ (x || site)")
                    .setInference("classical")
                    .fit(TestSpark.SPARK.read().option("header", true).csv(data.toString()))
                    .transformWithInterval(
                        TestSpark.SPARK.read().option("header", true).csv(rows.toString()), 0.9)
                    .selectExpr("upper - prediction")
                    .collectAsList()
                    .stream()
                    .mapToDouble(row -> row.getDouble(0))
                    .toArray())
        .containsExactly(upper, within(1e-6));
  }

  /** The first 1,200 rows leave the order open. */
  @ParameterizedTest
  @CsvSource({"%2$02d.%1$02d.2024,day-first", "%1$d/%2$d/2024 1:05 PM,%m/%d/%Y"})
  void aColumnSettlesTheOrderOfItsDatesAndTheModelKeepsIt(String pattern, String format)
      throws IOException {
    IntFunction<String> row =
        i -> pattern.formatted(1 + i % 3, i < 1200 ? 4 + i % 5 : 20) + "," + 10 * (i % 3);
    Path doubtful = file("doubtful.csv", lines("day,y", 30, row));
    fitFormula(doubtful, "y ~ month(day)").failsWith(3, "'day'", "--date-format");
    fitFormula(doubtful, "y ~ month(day)", "--date-format", format).succeeds();
    assertEstimates(0, 10, 20);
    fitFormula(doubtful, "y ~ month(day)", "--date-format", "soon").failsWith(2, "day-first");
    fitFormula(file("a.csv", lines("day,y", 1210, row)), "y ~ month(day)").succeeds();
    assertEstimates(0, 10, 20);
    predict(doubtful).succeeds();
    assertThat(numbers(scored(2))).containsExactly(numbers(scored(1)), within(1e-8));
    fitFormula(file("b.csv", "day,y\n13/1/2024,1\n1/13/2024,2\n"), "y ~ day(day)")
        .failsWith(3, "day-first", "1/13/2024");
  }

  @Test
  void aHoldoutKeepsTheGroupsOfTheFoldsWhole() throws IOException {
    Path data =
        file(
            "a.csv",
            lines("person,x,y", 200, i -> "p" + i % 20 + "," + Math.sin(i) + "," + i % 20));
    fitFormula(
            data,
            "y ~ x + person",
            "--reference",
            "none",
            "--reg",
            "auto",
            "--grid",
            "1",
            "--fold-group",
            "person",
            "--holdout",
            0.25)
        .succeeds();
    assertThat(Run.summary(out()).get("heldOutRows").asInt()).isEqualTo(50);
    assertThat(Run.coefficients(out()).keySet())
        .filteredOn(term -> term.startsWith("person="))
        .hasSize(15);
  }

  @Test
  void namesAndLevelsStayTextInTheEffects() throws IOException {
    fitFormula(
            file(
                "a.csv",
                lines(
                    "<i>x,<u>g,y",
                    90,
                    i -> i + ",<s>" + i % 3 + "," + (Math.sin(i / 9.0) + i % 3 + i % 7 / 9.0))),
            "y ~ spline(`<i>x`) + `<u>g`",
            "--inference",
            "classical")
        .succeeds();
    assertThat(out().resolve("report.html"))
        .content()
        .contains("id=\"effects\"", "&lt;i&gt;x", "&lt;s&gt;2", "class=\"band")
        .doesNotContain("<i>", "<u>", "<s>");
  }
}

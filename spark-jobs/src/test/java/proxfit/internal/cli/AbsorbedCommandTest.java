package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import proxfit.FitSettings;
import proxfit.Run;
import proxfit.Setting;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.io.Format;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.Folder;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.Purpose;
import proxfit.internal.report.Tables;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.Holdout;
import proxfit.local.Model;
import proxfit.ml.ProxRegressionModel;
import proxfit.ml.ProxRegressor;

/**
 * What a user gets of absorbed effects. The label has no noise, so every prediction is the label.
 */
class AbsorbedCommandTest extends Workspace {
  private static final String FORMULA = "y ~ x | worker + day^shift";

  /** Neighbouring ids differ only beyond a double's digits. */
  private static Dataset<Row> panel() {
    return TestSpark.SPARK
        .range(0, 600, 1, 3)
        .selectExpr(
            "id",
            "9007199254740992 + id % 50 as worker",
            "date_add(date'2024-02-27', cast(id % 7 as int)) as day",
            "if(id % 3 = 0, '007', '7') as shift",
            "sin(id * id) as x",
            "id % 2 as half")
        .withColumn("y", functions.expr("2 * x + cos(id % 50) + (id % 7) * length(shift)"));
  }

  private Path stored(Dataset<Row> rows, String name) {
    rows.write().parquet(folder.resolve(name).toString());
    return folder.resolve(name);
  }

  private static double worstError(Dataset<Row> scored) {
    return scored.selectExpr("max(abs(prediction - y))").first().getDouble(0);
  }

  private Dataset<Row> predicted(Path data) {
    Path scored = folder.resolve("scored.parquet");
    Run.of("predict", "--model", out(), "--data", data, "--out", scored, "--overwrite").succeeds();
    return TestSpark.SPARK.read().parquet(scored.toString());
  }

  @Test
  void theSlopesArePrintedAndTheEffectsHaveATable() throws IOException {
    Path data = stored(panel(), "panel");
    for (String engine : List.of("driver", "executors")) {
      Run run =
          Run.of(
                  "fit",
                  "--data",
                  data,
                  "--formula",
                  FORMULA,
                  "--engine",
                  engine,
                  "--out",
                  out(),
                  "--overwrite")
              .succeeds();
      assertThat(run.out())
          .contains("Absorbed: worker (50 levels), day^shift (14 levels)")
          .doesNotContain("worker=");
      assertThat(Run.coefficients(out())).containsOnlyKeys("(intercept)", "x");
      assertThat(Files.readAllLines(out().resolve("effects.csv")))
          .hasSize(65)
          .startsWith("factor,level,estimate")
          .anyMatch(line -> line.startsWith("worker,9007199254740993,"))
          .anyMatch(line -> line.startsWith("day^shift,2024-02-29^007,"));
      assertThat(worstError(predicted(data))).isLessThan(1e-5);
    }
    assertThat(worstError(bySql())).isLessThan(1e-5);
  }

  private Dataset<Row> bySql() throws IOException {
    Path query = folder.resolve("model.sql");
    Run.of(
            "export",
            "--model",
            out(),
            "--dialect",
            "spark",
            "--table",
            "absorbed_panel",
            "--out",
            query)
        .succeeds();
    panel().createOrReplaceTempView("absorbed_panel");
    return TestSpark.SPARK.sql(Files.readString(query));
  }

  @Test
  void eachGroupHasItsOwnEffects() throws IOException {
    Path data = stored(panel(), "panel");
    Run run =
        Run.of("fit", "--data", data, "--formula", FORMULA, "--by", "half", "--out", out())
            .succeeds();
    assertThat(run.out()).doesNotContain("worker=");
    assertThat(Files.readAllLines(out().resolve("coefficients.csv"))).hasSize(5);
    assertThat(Files.readAllLines(out().resolve("effects.csv")))
        .hasSize(1 + 2 * (25 + 14))
        .anyMatch(line -> line.startsWith("1,day^shift,2024-02-29^007,"));
    assertThat(worstError(bySql())).isLessThan(1e-5);
    assertThat(worstError(predicted(data))).isLessThan(1e-5);
  }

  @Test
  void anEstimatorTakesTheFormula() {
    ProxRegressionModel model = new ProxRegressor().setFormula(FORMULA).fit(panel());
    assertThat(model.summary().coefficients().count()).isEqualTo(2);
    assertThat(model.summary().effects().count()).isEqualTo(64);
    assertThat(worstError(model.transform(panel()))).isLessThan(1e-5);
  }

  @Test
  void heldOutRowsAreScoredWithTheEffects() throws IOException {
    Run.of(
            "fit",
            "--data",
            stored(panel().withColumn("worker", functions.expr("id % 50")), "panel"),
            "--formula",
            FORMULA,
            "--holdout",
            0.2,
            "--out",
            out())
        .succeeds();
    assertThat(Run.summary(out()).at("/metrics/holdout/rmse").asDouble(1)).isLessThan(1e-5);
  }

  /** With a tiny driver, fifty levels are too many for it. */
  @Test
  void theLargestFactorMayStayOnTheExecutors() throws Throwable {
    FitPlan plan =
        FitPlan.of(
            FitSettings.defaults().with(Setting.FORMULA, FORMULA).with(Setting.LOSS, "squared"),
            Purpose.EITHER,
            new Limits(20, 1 << 24, 100, 20_000, 50, 1));
    Table table = TableReader.of(panel(), Format.TABLE);
    ColumnRequest.Columns none =
        new ColumnRequest.Columns(
            null,
            null,
            null,
            null,
            List.of(),
            List.of(),
            List.of(),
            List.of(),
            Missing.ERROR,
            List.of());
    StoredModel model;
    try (CachedColumns columns =
        new CachedColumns(
            table, new Preparer(table.columns(), plan.request(none)), new Holdout(0.2, 1))) {
      Fit fit = columns.fit(plan, Journal.Source.NONE, true);
      model = StoredModel.of(fit);
      assertThat(model.scorer().features()).isEqualTo(1 + 14 + 1);
      assertThat(Tables.effects(TestSpark.SPARK, fit).count()).isEqualTo(64);
      Metrics held = TableScorer.examine(model, columns, true).metrics;
      assertThat(held.rows()).isEqualTo(columns.prepared.heldOut());
      assertThat(held.values().get("rmse")).isLessThan(1e-5);
    }
    ModelFolder.write(new Folder.Local(out()), model);
    Path data = stored(panel().coalesce(1), "panel");
    for (String onDriver : List.of("0", "100000")) {
      with(
          Map.of("spark.proxfit.internal.groupsOnDriver", onDriver),
          () -> {
            Dataset<Row> scored = predicted(data);
            assertThat(scored.columns()).endsWith("y", "prediction");
            assertThat(scored.select("id").collectAsList())
                .isEqualTo(panel().select("id").collectAsList());
            assertThat(worstError(scored)).isLessThan(1e-5);
          });
    }
    assertThat(worstError(bySql())).isLessThan(1e-5);
    assertThat(worstError(PipelineModel.load(out().toString()).transform(panel())))
        .isLessThan(1e-5);
    assertThat(
            Model.load(out())
                .predict(
                    Map.of(
                        "x", 1, "worker", 9007199254740993L, "day", "2024-02-28", "shift", "007"))
                .orElseThrow()
                .mean())
        .isCloseTo(2 + Math.cos(1) + 3, within(1e-5));
    assertThat(
            predict(stored(panel().withColumn("worker", functions.expr("id")), "strangers"))
                .succeeds()
                .err())
        .contains("600 rows", "'worker'");
    predict(stored(panel().withColumn("worker", functions.expr("if(id = 3, null, worker)")), "gap"))
        .failsWith(3, "'worker' has 1 missing");
  }
}

package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.ml.ProxClassificationModel;
import proxfit.ml.ProxClassifier;
import proxfit.ml.ProxRegressionModel;
import proxfit.ml.ProxRegressor;

/** Times to an event and ordered classes, from the command line and from Spark ML. */
class JointCommandsTest extends Workspace {
  private record Life(double x, String plan, int start, int y, int left, double w, String rank) {}

  private static final List<Life> LIVES = lives();

  private static List<Life> lives() {
    SplittableRandom random = new SplittableRandom(1);
    return Lists.generate(
        300,
        i -> {
          double x = Math.rint(4 * random.nextGaussian()) / 4;
          int y = 1 + (int) (6 * random.nextExponential() * Math.exp(-x));
          double latent = x + random.nextGaussian();
          return new Life(
              x,
              i % 2 == 0 ? "<b>" : "a",
              random.nextInt(y),
              y,
              random.nextInt(4) > 0 ? 1 : 0,
              1 + random.nextInt(3),
              latent < -0.5 ? "low" : latent < 1 ? "mid" : "high");
        });
  }

  private Path table() throws IOException {
    return file(
        "lives.csv",
        lines(
            "x,plan,start,y,left,w,rank",
            LIVES.size(),
            i -> {
              Life own = LIVES.get(i);
              return Stream.of(own.x, own.plan, own.start, own.y, own.left, own.w, own.rank)
                  .map(String::valueOf)
                  .collect(Collectors.joining(","));
            }));
  }

  private Dataset<Row> frame() throws IOException {
    return TestSpark.SPARK
        .read()
        .option("header", true)
        .option("inferSchema", true)
        .csv(table().toString());
  }

  private static double concordance() {
    double[] pairs = new double[2];
    for (Life first : Lists.where(LIVES, own -> own.left == 1)) {
      for (Life other : LIVES) {
        if (other.plan.equals(first.plan)
            && other.start < first.y
            && (other.y > first.y || (other.y == first.y && other.left == 0))) {
          pairs[0] += first.w * other.w * (1 + Math.signum(first.x - other.x)) / 2;
          pairs[1] += first.w * other.w;
        }
      }
    }
    return pairs[0] / pairs[1];
  }

  @Test
  void aCoxModelIsMeasuredDrawnSavedAndScored() throws IOException {
    Object[] options = {
      "--loss=cox", "--event=left", "--entry=start", "--weight=w", "--exclude=rank"
    };
    assertThat(fit(table(), options, "--strata=plan", "--inference=classical").succeeds().out())
        .contains("hazard ratio", "Proportional hazards")
        .doesNotContain("(intercept)");
    assertThat(Run.summary(out()).at("/metrics/training/concordance").asDouble())
        .isCloseTo(concordance(), within(1e-12));
    assertThat(Files.readString(out().resolve("report.html")))
        .contains("Survival by risk", "highest risk", "Effect over time: x");
    List<String> listed = Files.readAllLines(out().resolve("coefficients.csv"));
    assertThat(listed).hasSize(2);
    double effect = Double.parseDouble(listed.get(1).split(",", -1)[1]);
    double mean =
        LIVES.stream().mapToDouble(own -> own.w * own.x).sum()
            / LIVES.stream().mapToDouble(Life::w).sum();

    predict(table(), "--times=3", "--interval=0.9").succeeds();
    double[] risks = numbers(scored(7));
    double[] survival = numbers(scored(10));
    assertThat(risks)
        .containsExactly(
            Vec.generate(300, i -> Math.exp(effect * (LIVES.get(i).x - mean))), within(1e-9));
    double error = Math.log(numbers(scored(9))[0] / risks[0]) / Math.abs(LIVES.get(0).x - mean);
    assertThat(numbers(scored(9)))
        .containsExactly(
            Vec.generate(300, i -> risks[i] * Math.exp(error * Math.abs(LIVES.get(i).x - mean))),
            within(1e-8));

    ProxRegressionModel fitted =
        new ProxRegressor()
            .setFormula("Surv(y, left) ~ x")
            .setLoss("cox")
            .setStrataCol("plan")
            .setEntryCol("start")
            .setWeightCol("w")
            .fit(frame());
    ProxRegressionModel saved =
        (ProxRegressionModel) PipelineModel.load(out().resolve("model").toString()).stages()[0];
    for (ProxRegressionModel model : List.of(fitted, saved)) {
      assertThat(column(model.transformWithSurvival(frame(), 3), "survival_3"))
          .containsExactly(survival, within(1e-9));
      assertThat(model.evaluate(frame()).metrics().get("concordance"))
          .isCloseTo(concordance(), within(1e-12));
    }
    assertThat(predict(file("new.csv", "x,plan\n1,a\n1,new\n"), "--times=3").succeeds().err())
        .contains("1 row", "stratum");
    assertThat(predict(file("new.csv", "x\n1\n"), "--times=3").err()).contains("'plan'");

    fit(table(), options, "--by=plan").succeeds();
    assertThat(Run.summary(out()).at("/metrics/training/concordance").asDouble())
        .isCloseTo(concordance(), within(1e-12));
  }

  private static double[] column(Dataset<Row> rows, String name) {
    return rows.select(name).collectAsList().stream()
        .mapToDouble(row -> row.getDouble(0))
        .toArray();
  }

  @Test
  void orderedClassesGetTheirProbabilitiesEverywhere() throws IOException {
    Run.of(
            "fit",
            "--data",
            table(),
            "--label=rank",
            "--features=x",
            "--loss=ordinal",
            "--levels=rank=low,mid,high",
            "--out",
            out())
        .succeeds();
    Map<String, Double> found = Run.coefficients(out());
    assertThat(found).containsOnlyKeys("x", "low|mid", "mid|high");
    double[] high =
        Vec.generate(
            300, i -> 1 / (1 + Math.exp(found.get("mid|high") - found.get("x") * LIVES.get(i).x)));
    predict(table()).succeeds();
    assertThat(numbers(scored(10))).containsExactly(high, within(1e-12));

    Dataset<Row> vectors =
        new VectorAssembler()
            .setInputCols(new String[] {"x"})
            .setOutputCol("features")
            .transform(
                frame()
                    .selectExpr(
                        "x", "cast(find_in_set(rank, 'low,mid,high') - 1 as double) label"));
    ProxClassificationModel model = new ProxClassifier().setLoss("ordinal").fit(vectors);
    assertThat(model.cuts().toArray())
        .containsExactly(new double[] {found.get("low|mid"), found.get("mid|high")}, within(1e-8));
    for (Dataset<Row> scored :
        List.of(
            model.transform(vectors),
            PipelineModel.load(out().resolve("model").toString()).transform(frame()))) {
      assertThat(
              scored.select("probability").collectAsList().stream()
                  .mapToDouble(row -> row.<Vector>getAs(0).apply(2))
                  .toArray())
          .containsExactly(high, within(1e-8));
    }
    assertThatThrownBy(
            () -> new ProxClassifier().setLoss("ordinal").fit(vectors.where("label <> 1")))
        .hasMessageContaining("No row to fit has the class '1'");
  }

  @Test
  void whatNeedsTheLossesOfSingleRowsIsRefused() throws IOException {
    fit(table(), "--loss=cox", "--event=left", "--features=x").succeeds();
    assertThat(Run.of("update", "--model", out(), "--data", table(), "--out", out()).err())
        .contains("risk sets");
    assertThat(
            Run.of(
                    "compare",
                    "--model",
                    out(),
                    "--model",
                    out(),
                    "--data",
                    table(),
                    "--out",
                    folder.resolve("both"))
                .err())
        .contains("concordance");
    assertThat(predict(table(), "--interval=0.9", "--of=label").err()).contains("does not predict");
    fit(table(), "--features=x").succeeds();
    assertThat(predict(table(), "--times=3").err()).contains("loss cox");
  }
}

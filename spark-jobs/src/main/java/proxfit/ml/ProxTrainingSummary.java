package proxfit.ml;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import proxfit.FitResult;
import proxfit.Progress;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.report.Coefficients;
import proxfit.internal.report.FitPage;
import proxfit.internal.report.FitText;
import proxfit.internal.report.FitView;
import proxfit.internal.report.Tables;
import proxfit.internal.text.Text;

/**
 * A fit and its metrics on the training rows, which are read again when a metric is first asked
 * for.
 */
public final class ProxTrainingSummary extends ProxSummary {
  private final Fit fit;
  private final String label;
  private final SparkSession spark;

  ProxTrainingSummary(
      Fit fit, String label, SparkSession spark, Supplier<Metrics> measure, List<String> classes) {
    super(measure, classes);
    this.fit = fit;
    this.label = label;
    this.spark = spark;
  }

  public FitResult fitResult() {
    return fit;
  }

  /**
   * The objective after each step, thinned to a few hundred; along a path, that of the chosen
   * point. It ends with the fit's own.
   */
  public double[] objectiveHistory() {
    double[] steps =
        fit.plan().objective().levels().isEmpty()
            ? fit.trace().history().stream().mapToDouble(Progress::objective).toArray()
            : new double[0];
    return steps.length > 0 && steps[steps.length - 1] == fit.objective()
        ? steps
        : Vec.concat(steps, new double[] {fit.objective()});
  }

  /**
   * The estimated distance from the optimal objective, relative to it; NaN if the method has none.
   */
  public double optimalityGap() {
    return fit.optimalityGap().orElse(Double.NaN);
  }

  /** The coefficients by column name, with the columns of coefficients.csv. */
  public Dataset<Row> coefficients() {
    Coefficients table = Coefficients.of(fit, classNames());
    return spark.createDataFrame(table.rows().toList(), table.columns());
  }

  /** The path, with the columns of path.csv; it has no rows if nothing was chosen. */
  public Dataset<Row> path() {
    return spark.createDataFrame(Tables.path(fit).toList(), Tables.PATH_COLUMNS);
  }

  /** The absorbed effects, as in effects.csv; no rows if the formula has none. */
  public Dataset<Row> effects() {
    return Tables.effects(spark, fit);
  }

  private FitView view() {
    String name = fit.preparation().map(own -> own.target().column()).orElse(label);
    return new FitView(
        fit,
        fit.table(),
        name,
        classNames(),
        Map.of("Training rows", measured()),
        "",
        "",
        AnswerRows.NONE);
  }

  /** The page that the command line writes as report.html. */
  public String toHtml() {
    return FitPage.of(view());
  }

  @Override
  public String toString() {
    Stream<String> lines = FitText.of(view(), "coefficients()").stream();
    Stream<String> warnings = fit.warnings().stream().map(warning -> "Warning: " + warning);
    return Stream.concat(lines, warnings).map(Text::printable).collect(Collectors.joining("\n"));
  }
}

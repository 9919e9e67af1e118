package proxfit.benchmarks;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.spark.ml.classification.LinearSVCModel;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.regression.GeneralizedLinearRegressionModel;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.ml.stat.Summarizer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import proxfit.ml.ProxClassificationModel;
import proxfit.ml.ProxRegressionModel;

/** Computes the objective of either side's model, with none of proxfit's code. */
final class Judge {
  /** A linear model with one row of coefficients for each score. */
  record Linear(double[][] coefficients, double[] intercepts) implements Serializable {
    static Linear of(Object model) {
      if (model instanceof LogisticRegressionModel m) {
        return of(m.coefficientMatrix(), m.interceptVector());
      }
      if (model instanceof ProxClassificationModel m) {
        return of(m.coefficientMatrix(), m.interceptVector());
      }
      if (model instanceof LinearSVCModel m) {
        return of(m.coefficients(), m.intercept());
      }
      if (model instanceof LinearRegressionModel m) {
        return of(m.coefficients(), m.intercept());
      }
      if (model instanceof GeneralizedLinearRegressionModel m) {
        return of(m.coefficients(), m.intercept());
      }
      return of(
          ((ProxRegressionModel) model).coefficients(), ((ProxRegressionModel) model).intercept());
    }

    private static Linear of(Vector coefficients, double intercept) {
      return new Linear(new double[][] {coefficients.toArray()}, new double[] {intercept});
    }

    private static Linear of(Matrix coefficients, Vector intercepts) {
      double[] values = coefficients.transpose().toArray();
      int columns = coefficients.numCols();
      return new Linear(
          IntStream.range(0, intercepts.size())
              .mapToObj(k -> Arrays.copyOfRange(values, k * columns, (k + 1) * columns))
              .toArray(double[][]::new),
          intercepts.toArray());
    }
  }

  private Judge() {}

  static double objective(Workload workload, Dataset<Row> table, Linear model) {
    String loss = workload.loss();
    org.apache.spark.util.StatCounter losses =
        table
            .javaRDD()
            .mapToDouble(
                row -> {
                  Vector features = row.getAs(0);
                  double[] scores = new double[model.intercepts.length];
                  Arrays.setAll(
                      scores,
                      k ->
                          features.dot(Vectors.dense(model.coefficients[k])) + model.intercepts[k]);
                  return loss(loss, row.getDouble(1), scores);
                })
            .stats();
    Vector variances =
        workload.standardize() && workload.reg() > 0
            ? table.select(Summarizer.variance(functions.col("features"))).first().getAs(0)
            : null;
    double penalty = 0;
    for (double[] row : model.coefficients) {
      for (int j = 0; j < row.length; j++) {
        double size =
            Math.abs(row[j])
                * (variances == null
                    ? 1
                    : Math.sqrt(variances.apply(j) * (losses.count() - 1) / losses.count()));
        penalty += workload.l1Ratio() * size + (1 - workload.l1Ratio()) / 2 * size * size;
      }
    }
    return losses.mean() + workload.reg() * penalty;
  }

  private static double loss(String name, double label, double[] scores) {
    double score = scores[0];
    return switch (name) {
      case "squared" -> (label - score) * (label - score) / 2;
      case "logistic" ->
          Math.max(score, 0) + Math.log1p(Math.exp(-Math.abs(score))) - label * score;
      case "hinge" -> Math.max(0, 1 - (2 * label - 1) * score);
      case "poisson" ->
          Math.exp(score) - label * score - label + (label > 0 ? label * Math.log(label) : 0);
      default ->
          Math.log(Arrays.stream(scores).map(other -> Math.exp(other - scores[(int) label])).sum());
    };
  }
}

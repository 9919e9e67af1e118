package proxfit.benchmarks;

import java.util.List;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.classification.LinearSVC;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.regression.GeneralizedLinearRegression;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.objective.loss.Losses;
import proxfit.ml.ProxClassifier;
import proxfit.ml.ProxRegressor;
import proxfit.ml.ProxSetters;

/**
 * A table and an objective, for both sides at their defaults.
 *
 * @param target the ratio of MLlib's time to proxfit's that is aimed for
 */
record Workload(
    String name,
    long rows,
    Designs.Design design,
    String loss,
    double reg,
    double l1Ratio,
    boolean standardize,
    String method,
    double target) {
  static final List<Workload> ALL =
      List.of(
          new Workload(
              "subset", 200_000, Designs.sparseSignal(), "squared", 0, 0, true, "auto", 10),
          new Workload(
              "subset-spd", 200_000, Designs.sparseSignal(), "squared", 0, 0, true, "spd", 5),
          new Workload(
              "easy",
              1_000_000,
              Designs.gaussian(0, 0.15, Designs.BERNOULLI),
              "logistic",
              1e-6,
              0,
              true,
              "auto",
              10),
          new Workload(
              "correlated",
              1_000_000,
              Designs.gaussian(0.99, 0.15, Designs.BERNOULLI),
              "logistic",
              1e-6,
              0,
              true,
              "auto",
              30),
          new Workload(
              "lasso",
              1_000_000,
              Designs.gaussian(0.99, 0.15, Designs.BERNOULLI),
              "logistic",
              1e-4,
              1,
              true,
              "auto",
              35),
          new Workload(
              "svm",
              1_000_000,
              Designs.gaussian(0.99, 0.15, Designs.BERNOULLI),
              "hinge",
              1e-4,
              0,
              true,
              "auto",
              18),
          new Workload(
              "poisson",
              1_000_000,
              Designs.gaussian(0.9, 0.04, Designs.POISSON),
              "poisson",
              0,
              0,
              true,
              "auto",
              20),
          new Workload(
              "images", 60_000, Designs.fashion(true), "logistic", 1e-4, 0, true, "auto", 10),
          new Workload(
              "softmax", 60_000, Designs.fashion(false), "softmax", 1e-3, 0, true, "auto", 14),
          new Workload(
              "text", 1_000_000, Designs.text(1 << 20), "logistic", 1e-6, 0, false, "auto", 6));

  static Workload named(String name) {
    return ALL.stream()
        .filter(workload -> workload.name.equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "No workload " + name + " among " + ALL.stream().map(Workload::name).toList()));
  }

  boolean selectsSubset() {
    return name.startsWith("subset");
  }

  /** The first rows, not cached. */
  Dataset<Row> table(SparkSession spark, long count, int partitions) {
    return table(spark, design, count, partitions);
  }

  static Dataset<Row> table(SparkSession spark, Designs.Design rowsOf, long count, int partitions) {
    return spark.createDataFrame(
        spark.range(0, count, 1, partitions).javaRDD().map(rowsOf::row),
        new StructType()
            .add("features", SQLDataTypes.VectorType(), false)
            .add("label", DataTypes.DoubleType, false));
  }

  Estimator<?> proxfit() {
    return Losses.parse(loss).isClassification()
        ? configure(new ProxClassifier())
        : configure(new ProxRegressor());
  }

  private <T extends ProxSetters<T>> T configure(T estimator) {
    return estimator
        .setLoss(loss)
        .setRegParam(reg)
        .setElasticNetParam(l1Ratio)
        .setStandardization(standardize)
        .setMethod(method)
        .setConstraints(selectsSubset() ? new String[] {"sparse:5"} : new String[0]);
  }

  Estimator<?> mllib() {
    return switch (loss) {
      case "squared" ->
          new LinearRegression().setRegParam(0.02).setElasticNetParam(1).setSolver("l-bfgs");
      case "hinge" -> new LinearSVC().setRegParam(reg);
      case "poisson" -> new GeneralizedLinearRegression().setFamily("poisson");
      default ->
          new LogisticRegression()
              .setRegParam(reg)
              .setElasticNetParam(l1Ratio)
              .setStandardization(standardize);
    };
  }
}

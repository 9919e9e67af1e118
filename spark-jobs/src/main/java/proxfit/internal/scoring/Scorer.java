package proxfit.internal.scoring;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.ml.linalg.Matrices;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.LinearModel;
import proxfit.internal.model.LinearModels;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.spark.Frames;
import proxfit.internal.text.Text;

/** A fitted model as it is saved and sent to executors. */
public final class Scorer implements Serializable {
  private static final long serialVersionUID = 1L;

  @JsonProperty private final String loss;
  @JsonProperty private final double[][] coefficients;
  @JsonProperty private final double[] intercepts;

  /** Null for a linear model. */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private final @Nullable Binding binding;

  /** Null for a model of feature vectors. */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private final @Nullable Preparation preparation;

  /**
   * The column of a model for each group. This one then has their loss and columns, and no
   * coefficients.
   */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private final @Nullable String by;

  private final Loss function;
  private final @Nullable NonLinear nonLinear;
  private boolean offsetIsLastFeature;

  @JsonCreator
  Scorer(
      @JsonProperty(value = "loss", required = true) String loss,
      @JsonProperty(value = "coefficients", required = true) double[][] coefficients,
      @JsonProperty(value = "intercepts", required = true) double[] intercepts,
      @JsonProperty("binding") @Nullable Binding binding,
      @JsonProperty("preparation") @Nullable Preparation preparation,
      @JsonProperty("by") @Nullable String by) {
    if (coefficients.length == 0
        || coefficients.length != intercepts.length
        || Arrays.stream(coefficients).anyMatch(row -> row.length != coefficients[0].length)) {
      throw new UnusableDataException("its coefficients and intercepts do not match");
    }
    this.loss = loss;
    this.coefficients = coefficients;
    this.intercepts = intercepts;
    this.binding = binding;
    this.preparation = preparation;
    this.by = by;
    function = Losses.parse(loss);
    nonLinear = binding == null ? null : new NonLinear(binding, coefficients, intercepts);
  }

  public static Scorer of(FitResult fit) {
    return new Scorer(
        fit.settings().get(Setting.LOSS),
        IntStream.range(0, fit.outputs()).mapToObj(fit::coefficients).toArray(double[][]::new),
        Vec.generate(fit.outputs(), fit::intercept),
        fit instanceof Fit own && !own.plan().objective().kind().isLinear() ? own.binding() : null,
        fit instanceof Fit own ? own.preparation().orElse(null) : null,
        null);
  }

  /** What the models of all groups have in common. */
  public static Scorer ofGroups(String by, String loss, Preparation whole) {
    int scores =
        Losses.parse(loss).labels() == Loss.Labels.CLASSES ? whole.target().classes().size() : 1;
    return new Scorer(loss, new double[scores][0], new double[scores], null, whole, by);
  }

  public Optional<String> by() {
    return Optional.ofNullable(by);
  }

  /** Throws for a model of groups. */
  public void requireSingle() {
    if (by != null) {
      throw new IllegalStateException(
          "This model has one for each value of %s; use transform, evaluate, groups and groupCoefficients."
              .formatted(Text.quote(by)));
    }
  }

  /** How raw columns become the features, for a model that takes those. */
  public Optional<Preparation> preparation() {
    return Optional.ofNullable(preparation);
  }

  /** The same model, for vectors that hold a row's scores. */
  public Scorer ofScores() {
    double[][] identity = new double[scoreCount()][scoreCount()];
    IntStream.range(0, identity.length).forEach(k -> identity[k][k] = 1);
    return new Scorer(loss, identity, new double[identity.length], null, null, null);
  }

  /** The same model, for vectors whose last entry is the offset. */
  public Scorer withOffsetFeature() {
    Scorer copy = new Scorer(loss, coefficients, intercepts, binding, null, null);
    copy.offsetIsLastFeature = true;
    return copy;
  }

  /** The number of scores of a row. */
  public int scoreCount() {
    return binding == null ? outputs() : binding.scores();
  }

  /** The atoms of a dictionary; 0 for any other model. */
  public int atoms() {
    return nonLinear == null ? 0 : nonLinear.atoms();
  }

  public double[] code(Vector features) {
    if (nonLinear == null || atoms() == 0) {
      throw new IllegalStateException("Only a dictionary has codes.");
    }
    requireWidth(present(features).size());
    return nonLinear.code(features.toArray());
  }

  public int outputs() {
    return intercepts.length;
  }

  public int features() {
    return binding != null
        ? binding.inputs()
        : preparation != null ? preparation.width() : coefficients[0].length;
  }

  /** The number of classes, or 0 for a regression. */
  public int classes() {
    return function.isClassification() ? Math.max(2, scoreCount()) : 0;
  }

  /** Throws unless the loss is defined at this label. */
  public double checkedLabel(double label) {
    boolean allowed =
        switch (function.labels()) {
          case REAL, IGNORED -> true;
          case NON_NEGATIVE -> label >= 0;
          case POSITIVE -> label > 0;
          case SHARES -> label >= 0 && label <= 1;
          case BINARY, CLASSES -> label >= 0 && label < classes() && label == Math.rint(label);
        };
    if (!allowed || !Double.isFinite(label)) {
      throw new UnusableDataException(
          "This model, with the loss %s, cannot be measured against the label %s."
              .formatted(loss, label));
    }
    return label;
  }

  public boolean hasProbabilities() {
    return function.hasProbabilities();
  }

  public Vector coefficients() {
    requireOneScore();
    return Vectors.dense(coefficients[0].clone());
  }

  public double intercept() {
    requireOneScore();
    return intercepts[0];
  }

  private void requireOneScore() {
    requireSingle();
    if (outputs() > 1) {
      throw new IllegalStateException(
          "This model has a vector for each class or component; use coefficientMatrix and"
              + " interceptVector.");
    }
  }

  public Vector intercepts() {
    requireSingle();
    return Vectors.dense(intercepts.clone());
  }

  /** For each output, its coefficients and then its intercept. */
  public double[][] vectors() {
    requireSingle();
    return IntStream.range(0, outputs())
        .mapToObj(
            k ->
                DoubleStream.concat(Arrays.stream(coefficients[k]), DoubleStream.of(intercepts[k]))
                    .toArray())
        .toArray(double[][]::new);
  }

  /** For a purpose that only a linear model serves. */
  public LinearModel linear(Preparation columns, String purpose) {
    if (binding != null) {
      throw LinearModels.notLinear(purpose, binding.problem());
    }
    return new LinearModel(columns, loss, coefficients, intercepts);
  }

  public Matrix matrix() {
    requireSingle();
    return Matrices.dense(
            coefficients[0].length,
            outputs(),
            Arrays.stream(coefficients).flatMapToDouble(Arrays::stream).toArray())
        .transpose();
  }

  public String loss() {
    return loss;
  }

  public static Vector present(@Nullable Vector features) {
    if (features == null) {
      throw new UnusableDataException(
          "A row to score has null for its feature vector; drop such rows, or fill them in,"
              + " first.");
    }
    return features;
  }

  public double[] scores(Vector features, double offset) {
    if (!offsetIsLastFeature) {
      return scores(Frames.view(present(features), new RowView()), features.size(), offset);
    }
    // The offset is always stored, and so is the last entry.
    SparseVector extended = (SparseVector) features;
    int stored = extended.indices().length - 1;
    return scores(
        new RowView().sparse(extended.indices(), 0, extended.values(), 0, stored),
        features.size() - 1,
        extended.values()[stored]);
  }

  private void requireWidth(int size) {
    requireSingle();
    if (size != features()) {
      throw new UnusableDataException(
          "The model has " + features() + " features, but a row has " + size + ".");
    }
  }

  public double[] scores(RowView row, int size, double offset) {
    requireWidth(size);
    double[] scores =
        nonLinear != null
            ? nonLinear.scores(row, offset)
            : Vec.generate(outputs(), k -> row.dot(coefficients[k], 0) + intercepts[k] + offset);
    return finite(scores);
  }

  /** The scores of all rows, row by row. */
  public double[] scores(Block block) {
    requireSingle();
    if (nonLinear != null) {
      return finite(nonLinear.scores(block));
    }
    int count = scoreCount();
    double[] scores = new double[block.rows() * count];
    double[] own = new double[block.rows()];
    for (int k = 0; k < count; k++) {
      block.multiply(0, own.length, coefficients[k], 1, own);
      for (int i = 0; i < own.length; i++) {
        scores[i * count + k] = own[i] + intercepts[k] + block.offset(i);
      }
    }
    return finite(scores);
  }

  /** With one score z, (−z, z). */
  public static Vector raw(double[] scores) {
    return Vectors.dense(scores.length > 1 ? scores : new double[] {-scores[0], scores[0]});
  }

  private static double[] finite(double[] scores) {
    if (!Double.isFinite(Vec.maxAbs(scores))) {
      throw new UnusableDataException("A row to score has a feature that is NaN or infinite.");
    }
    return scores;
  }

  public double mean(double score) {
    return function.mean(score);
  }

  /** The mean, or the likeliest class's number. */
  public double usualPrediction(double[] scores) {
    return function.isClassification()
        ? Losses.decide(function, scores, hasProbabilities() ? 0.5 : 0)
        : mean(scores[0]);
  }

  /** None for a loss that gives none. */
  public double[] probabilities(double[] scores) {
    return Losses.probabilities(function, scores);
  }

  public Vector probabilitiesInPlace(DenseVector raw) {
    if (!hasProbabilities()) {
      throw new InvalidSettingsException("The loss " + loss + " gives no probabilities.");
    }
    double[] values = raw.values();
    System.arraycopy(
        probabilities(scoreCount() > 1 ? values : new double[] {values[1]}),
        0,
        values,
        0,
        values.length);
    return raw;
  }

  @Override
  public String toString() {
    return "loss=" + loss + ", numFeatures=" + features();
  }
}

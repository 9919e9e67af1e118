package proxfit.ml;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWritable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.model.Scorer;
import proxfit.internal.objective.Purpose;
import proxfit.internal.scoring.Completion;
import proxfit.internal.spark.Triples;

/**
 * Fits a matrix of low rank to (row id, column id, value) entries. With the default absolute loss,
 * gross outliers among the values do no harm; on a full matrix that is robust PCA.
 */
public final class ProxMatrixCompletion extends Estimator<ProxMatrixCompletionModel>
    implements ProxSetters<ProxMatrixCompletion>, CompletionParams, DefaultParamsWritable {
  private static final long serialVersionUID = 1L;

  private final String uid;

  public ProxMatrixCompletion() {
    this(Uid.random("proxMatrixCompletion"));
  }

  public ProxMatrixCompletion(String uid) {
    this.uid = uid;
    Completions.setDefaults(this);
  }

  public static MLReader<ProxMatrixCompletion> read() {
    return new DefaultParamsReader<>();
  }

  public static ProxMatrixCompletion load(String path) {
    return read().load(path);
  }

  @Override
  public String uid() {
    return uid;
  }

  @Override
  public ProxMatrixCompletion self() {
    return this;
  }

  public ProxMatrixCompletion setRowCol(String value) {
    set(rowCol(), value);
    return this;
  }

  public ProxMatrixCompletion setColumnCol(String value) {
    set(columnCol(), value);
    return this;
  }

  public ProxMatrixCompletion setLabelCol(String value) {
    set(labelCol(), value);
    return this;
  }

  public ProxMatrixCompletion setPredictionCol(String value) {
    set(predictionCol(), value);
    return this;
  }

  public ProxMatrixCompletion setRank(int value) {
    set(rank(), value);
    return this;
  }

  public ProxMatrixCompletion setColdStartStrategy(String value) {
    set(coldStartStrategy(), value);
    return this;
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return Completions.withPrediction(this, schema);
  }

  @Override
  public ProxMatrixCompletionModel fit(Dataset<?> dataset) {
    transformSchema(dataset.schema());
    if (!getProblem().equals("linear")
        || Training.column(this, offsetCol()).isPresent()
        || Training.column(this, foldCol()).isPresent()) {
      throw new InvalidSettingsException(
          "ProxMatrixCompletion takes no problem, offsetCol or foldCol.");
    }
    FitSettings settings = Training.settings(this).with(Setting.PROBLEM, "matrix:" + getRank());
    FitPlan plan = FitPlan.of(settings, Purpose.REGRESSION);
    Optional<String> weight = Training.column(this, weightCol());
    Triples triples = new Triples(dataset, getRowCol(), getColumnCol(), getLabelCol(), weight);
    List<String> rows = triples.ids(0);
    List<String> columns = triples.ids(1);
    Stream<String> ofColumns = columns.stream().map(id -> getColumnCol() + "=" + id);
    List<String> names =
        Stream.concat(rows.stream().map(id -> getRowCol() + "=" + id), ofColumns).toList();
    String problem = plan.objective().kind().withRowIds(rows.size());
    FitPlan bound = plan.completed(own -> own.with(Setting.PROBLEM, problem));
    Supplier<Fit> work =
        () ->
            triples.using(bound, partitions -> Fitter.fit(partitions, Design.named(names), bound));
    Fit fit = Training.run(this, work);
    ProxMatrixCompletionModel model =
        new ProxMatrixCompletionModel(uid).with(new Completion(rows, columns, Scorer.of(fit)), fit);
    return copyValues(model, ParamMap.empty()).setParent(this);
  }

  @Override
  public ProxMatrixCompletion copy(ParamMap extra) {
    return defaultCopy(extra);
  }
}

package proxfit.ml;

import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.sql.Dataset;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.Decision;
import proxfit.internal.model.Scorer;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.TrainingFrame;

/** Measures a model of feature vectors on rows with a label. */
final class VectorMetrics {
  private VectorMetrics() {}

  static <M extends PredictionModel<?, ?> & ProxParams> Optional<Metrics> of(
      Scorer model, M params, Dataset<?> dataset, Decision decision) {

    Optional<String> weight =
        Training.column(params, params.weightCol()).filter(name -> Frames.has(dataset, name));
    Optional<String> offset = Training.column(params, params.offsetCol());
    TrainingFrame frame =
        new TrainingFrame(
            dataset,
            params.getFeaturesCol(),
            params.getLabelCol(),
            weight,
            offset,
            Optional.empty());
    JavaRDD<Block> blocks = frame.blocks();
    FlatMapFunction<Iterator<Block>, Metrics> measure =
        own -> {
          Metrics metrics = new Metrics(model.loss()).calibrating();
          RowView row = new RowView();
          own.forEachRemaining(
              block -> {
                for (int i = 0; i < block.rows(); i++) {
                  double[] scores =
                      model.scores(block.row(i, row), block.columns(), block.offset(i));
                  double label = model.checkedLabel(block.label(i));
                  metrics.add(label, block.weight(i), scores, decision.applyAsDouble(scores));
                }
              });
          return List.of(metrics).iterator();
        };
    return InOrder.reduce("measuring the model", blocks.mapPartitions(measure), Metrics::merge);
  }
}

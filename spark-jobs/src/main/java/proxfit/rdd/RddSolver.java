package proxfit.rdd;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.SparkSession;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.RowView;
import proxfit.internal.objective.set.Rules;
import proxfit.internal.scoring.HadoopFolder;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.Jobs;
import proxfit.internal.spark.SparkPartitions;

/** Fits an RDD. The features are named x1, x2, and so on. */
public final class RddSolver {
  /** A row with a weight and an offset. */
  public record Example(Vector features, double label, double weight, double offset)
      implements Serializable {}

  private RddSolver() {}

  public static FitResult fit(RDD<LabeledPoint> points, FitSettings settings) {
    return fit(points.toJavaRDD(), settings);
  }

  public static FitResult fit(JavaRDD<LabeledPoint> points, FitSettings settings) {
    return fitExamples(
        points.map(point -> new Example(point.features(), point.label(), 1, 0)), settings);
  }

  public static FitResult fitExamples(JavaRDD<Example> examples, FitSettings settings) {
    FitPlan plan =
        FitPlan.of(
            Arrays.stream(settings.get(Setting.CONSTRAINTS))
                    .noneMatch(text -> Rules.is(Rules.NEAR, text))
                ? settings
                : HadoopFolder.withEarlierModels(SparkSession.builder().getOrCreate(), settings));
    return Jobs.cancellable(
        "",
        () ->
            SparkPartitions.using(
                examples.mapPartitions(Packer::new),
                partitions -> Fitter.fit(partitions, Design.numbered("x", 1, 0), plan)));
  }

  private static final class Packer extends BlockPacker<Example> {
    private final RowView view = new RowView();

    Packer(Iterator<Example> examples) {
      super(examples);
    }

    @Override
    protected void pack(Example example) {
      if (counts(example.weight)) {
        builder(example.features.size())
            .add(
                Frames.view(example.features, view), example.label, example.weight, example.offset);
      }
    }
  }
}

package proxfit.internal.spark;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeArrayData;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.unsafe.Platform;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.RowView;

/**
 * The columns of a DataFrame that a fit reads. They go from Spark's internal rows into blocks with
 * no object for each row.
 */
public final class TrainingFrame {
  private final Dataset<Row> selected;
  private final boolean hasWeights;
  private final boolean hasOffsets;
  private final boolean hasFolds;

  public TrainingFrame(
      Dataset<?> dataset,
      String features,
      String label,
      Optional<String> weight,
      Optional<String> offset,
      Optional<String> fold) {
    List<Column> columns =
        new ArrayList<>(List.of(Frames.column(dataset, features), Frames.number(dataset, label)));
    Stream.of(weight, offset, fold)
        .flatMap(Optional::stream)
        .forEach(name -> columns.add(Frames.number(dataset, name)));
    selected = dataset.select(columns.toArray(Column[]::new));
    hasWeights = weight.isPresent();
    hasOffsets = offset.isPresent();
    hasFolds = fold.isPresent();
  }

  public StructField featuresField() {
    return selected.schema().fields()[0];
  }

  public JavaRDD<Block> blocks() {
    int weightField = hasWeights ? 2 : -1;
    int offsetField = !hasOffsets ? -1 : hasWeights ? 3 : 2;
    int foldField = hasFolds ? selected.columns().length - 1 : -1;
    JavaRDD<InternalRow> stored = selected.queryExecution().toRdd().toJavaRDD();
    return stored.mapPartitions(rows -> new Packer(rows, weightField, offsetField, foldField));
  }

  public Fit fit(Design features, FitPlan plan) {
    features.requireRoomFor(plan.objective());
    Layout layout = plan.layout();
    return SparkPartitions.using(
        blocks().mapPartitions(layout::arrangePacked),
        partitions -> Fitter.fit(partitions, features, plan));
  }

  static double number(InternalRow row, int field, String role) {
    if (row.isNullAt(field)) {
      throw new UnusableDataException("A row's " + role + " is null.");
    }
    return row.getDouble(field);
  }

  private static final class Packer extends BlockPacker<InternalRow> {
    // The fields of a vector as Spark stores it.
    private static final int TYPE = 0;
    private static final int SIZE = 1;
    private static final int INDICES = 2;
    private static final int VALUES = 3;
    private static final byte DENSE = 1;

    private final int weightField;
    private final int offsetField;
    private final int foldField;
    private final RowView view = new RowView();
    private int[] indices = {};
    private double[] values = {};

    Packer(Iterator<InternalRow> rows, int weightField, int offsetField, int foldField) {
      super(rows);
      this.foldField = foldField;
      this.weightField = weightField;
      this.offsetField = offsetField;
    }

    @Override
    protected void pack(InternalRow row) {
      double weight = weightField < 0 ? 1 : number(row, weightField, "weight");
      if (!counts(weight)) {
        return;
      }
      double label = number(row, 1, "label");
      double offset = offsetField < 0 ? 0 : number(row, offsetField, "offset");
      int fold = foldField < 0 ? 0 : fold(number(row, foldField, "fold"));
      if (row.isNullAt(0)) {
        throw new UnusableDataException("A row's feature vector is null.");
      }
      InternalRow vector = row.getStruct(0, 4);
      ArrayData stored = vector.getArray(VALUES);
      int length = stored.numElements();
      boolean dense = vector.getByte(TYPE) == DENSE;
      BlockBuilder builder = builder(dense ? length : vector.getInt(SIZE));
      if (dense && builder.takesDense()) {
        int at = builder.addDense(label, weight, offset);
        copy(stored, builder.values(), at);
        builder.assignFold(fold);
        return;
      }
      if (values.length < length) {
        values = new double[2 * length];
        indices = new int[2 * length];
      }
      copy(stored, values, 0);
      if (!dense) {
        ArrayData storedIndices = vector.getArray(INDICES);
        for (int e = 0; e < length; e++) {
          indices[e] = storedIndices.getInt(e);
        }
      }
      RowView features =
          dense ? view.dense(values, 0, length) : view.sparse(indices, 0, values, 0, length);
      builder.add(features, label, weight, offset);
      builder.assignFold(fold);
    }

    private static void copy(ArrayData source, double[] target, int at) {
      int length = source.numElements();
      Objects.checkFromIndexSize(at, length, target.length);
      if (source instanceof UnsafeArrayData unsafe) {
        int header = UnsafeArrayData.calculateHeaderPortionInBytes(length);
        long into = Platform.DOUBLE_ARRAY_OFFSET + 8L * at;
        Platform.copyMemory(
            unsafe.getBaseObject(), unsafe.getBaseOffset() + header, target, into, 8L * length);
      } else {
        for (int j = 0; j < length; j++) {
          target[at + j] = source.getDouble(j);
        }
      }
    }
  }
}

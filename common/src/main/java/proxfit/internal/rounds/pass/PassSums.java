package proxfit.internal.rounds.pass;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;

/** The weighted sums of a pass. */
public final class PassSums implements Serializable {
  long rows;
  long curvedRows;
  double weight;
  double loss;
  double dualityGap;
  double[] gradient;
  final @Nullable CurvatureSums curvature;

  PassSums(double[] gradient, @Nullable CurvatureSums curvature) {
    this.gradient = gradient;
    this.curvature = curvature;
  }

  /** With no curvature. */
  public static PassSums of(long rows, double weight, double loss, double[] gradient) {
    PassSums sums = new PassSums(gradient, null);
    sums.rows = rows;
    sums.weight = weight;
    sums.loss = loss;
    return sums;
  }

  PassSums withCurvatureOf(PassSums other) {
    PassSums sums = new PassSums(gradient, other.curvature);
    sums.rows = other.rows;
    sums.weight = weight;
    sums.loss = loss;
    return sums;
  }

  public long rows() {
    return rows;
  }

  /** The rows at which an envelope is curved. */
  public long curvedRows() {
    return curvedRows;
  }

  public double weight() {
    return weight;
  }

  public double loss() {
    return loss;
  }

  public double dualityGap() {
    return dualityGap;
  }

  public double[] gradient() {
    return gradient;
  }

  public Optional<CurvatureSums> curvature() {
    return Optional.ofNullable(curvature);
  }

  /** The form in a checkpoint: the totals, the gradient, and then any curvature. */
  public double[][] toArrays() {
    double importance = curvature == null ? 0 : curvature.importance;
    int sampled = curvature == null ? 0 : curvature.sample.size();
    List<double[]> arrays =
        new ArrayList<>(
            List.of(
                new double[] {
                  (double) rows, (double) curvedRows, weight, loss, dualityGap, importance, sampled
                },
                gradient,
                curvature == null ? new double[0] : curvature.totals));
    if (curvature != null) {
      arrays.add(curvature.between);
      Stream.of(curvature.firstMoments, curvature.secondMoments, curvature.blocks)
          .forEach(byOutput -> arrays.addAll(List.of(byOutput)));
      curvature.sample.forEach(block -> arrays.add(flattened(block)));
    }
    return arrays.toArray(double[][]::new);
  }

  /** Row by row: its weight, its length, and each entry's column and value. */
  private static double[] flattened(Block block) {
    DoubleStream.Builder flat = DoubleStream.builder();
    RowView row = new RowView();
    for (int i = 0; i < block.rows(); i++) {
      flat.add(block.weight(i)).add(block.row(i, row).length());
      for (int e = 0; e < row.length(); e++) {
        flat.add(row.index(e)).add(row.value(e));
      }
    }
    return flat.build().toArray();
  }

  private static Block unflattened(double[] flat, int columns) {
    BlockBuilder builder = new BlockBuilder(columns, 1);
    for (int at = 0; at < flat.length; at += 2 + 2 * (int) flat[at + 1]) {
      int first = at + 2;
      int[] indices = Vec.indices((int) flat[at + 1], e -> (int) flat[first + 2 * e]);
      double[] values = Vec.generate(indices.length, e -> flat[first + 2 * e + 1]);
      builder.add(new RowView().sparse(indices, 0, values, 0, indices.length), 0, flat[at], 0);
    }
    return builder.build();
  }

  public static PassSums fromArrays(double[][] arrays) {
    int outputs = arrays[2].length;
    CurvatureSums curvature = outputs == 0 ? null : new CurvatureSums(outputs, 0);
    if (curvature != null) {
      curvature.importance = arrays[0][5];
      curvature.between = arrays[3];
      System.arraycopy(arrays[2], 0, curvature.totals, 0, outputs);
      System.arraycopy(arrays, 4, curvature.firstMoments, 0, outputs);
      System.arraycopy(arrays, 4 + outputs, curvature.secondMoments, 0, outputs);
      System.arraycopy(arrays, 4 + 2 * outputs, curvature.blocks, 0, outputs);
      // Release 0.1.0 has no count of sampled blocks.
      for (int b = 0; arrays[0].length > 6 && b < arrays[0][6]; b++) {
        curvature.sample.add(unflattened(arrays[4 + 3 * outputs + b], arrays[4].length));
      }
    }
    PassSums sums = new PassSums(arrays[1], curvature);
    sums.rows = (long) arrays[0][0];
    sums.curvedRows = (long) arrays[0][1];
    sums.weight = arrays[0][2];
    sums.loss = arrays[0][3];
    sums.dualityGap = arrays[0][4];
    return sums;
  }

  PassSums merge(PassSums other) {
    rows += other.rows;
    curvedRows += other.curvedRows;
    weight += other.weight;
    loss += other.loss;
    dualityGap += other.dualityGap;
    Vec.axpy(1, other.gradient, gradient);
    if (curvature != null) {
      curvature.add(requireNonNull(other.curvature));
    }
    return this;
  }
}

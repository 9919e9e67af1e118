package proxfit.internal.rounds.pass;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.block.SketchedMatrix;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.Route;

/** Turns a pass's sums into a curvature model in working coordinates. */
public final class CurvatureConverter {
  private final Coordinates coordinates;
  private final CurvatureRequest request;
  private final CurvatureSums sums;
  private final double factor;
  private final int width;
  private final double[] offsets;
  private double[] extraDiagonal;

  /** The curvature of the splines' penalty; its diagonal is in the extra one. */
  private @Nullable Products roughness;

  /** Keeps collinear columns solvable, just above the rounding error of the sums. */
  private static final double DAMPING = 1e-12;

  private double damping = DAMPING;

  /**
   * @param extraDiagonal the curvature of the penalty and of any proximal term
   */
  public CurvatureConverter(
      Coordinates coordinates,
      CurvatureRequest request,
      CurvatureSums sums,
      double totalWeight,
      double[] extraDiagonal) {
    this.coordinates = coordinates;
    this.request = request;
    this.sums = sums;
    this.extraDiagonal = extraDiagonal;
    factor = 1 / totalWeight;
    width = coordinates.columns() + 1;
    offsets = Vec.minus(coordinates.centers(), request.origin().center());
  }

  public CurvatureConverter withDamping(double share) {
    damping = share;
    return this;
  }

  public CurvatureConverter withRoughnessOf(Regularizer penalty) {
    if (penalty.smoothing().hasRoughness()) {
      Products own = penalty.smoothing().roughness(Vec.indices(width - 1), penalty.scales());
      double[] plain = extraDiagonal;
      extraDiagonal =
          Vec.generate(
              plain.length,
              i -> plain[i] + (i % width < width - 1 ? own.diagonal()[i % width] : 0));
      roughness = own;
    }
    return this;
  }

  /** Symmetries leave the Gauss–Newton matrix singular, so it is damped more. */
  private Curvature gaussNewton(Route shape) {
    int size = extraDiagonal.length;
    double[] inverseScales = coordinates.inverseScales();
    boolean full = shape == Route.FULL_MATRIX;
    double[][] matrix =
        full ? convert(sums.blocks[0], size, factor, coordinates.centers()) : new double[0][];
    double[] diagonal =
        Vec.generate(
            size,
            i ->
                full
                    ? matrix[i][i]
                    : sums.secondMoments[0][i]
                        * factor
                        * (i % width < width - 1 ? Math.pow(inverseScales[i % width], 2) : 1));
    double mean = Vec.sum(diagonal) / size;
    double[] damped =
        Vec.generate(
            size,
            i ->
                diagonal[i] * (1 + 1e-10)
                    + (mean > 0 ? mean * (full ? 1e-10 : 1e-6) : 1)
                    + extraDiagonal[i]);
    IntStream.range(0, matrix.length).forEach(i -> matrix[i][i] = damped[i]);
    return full
        ? new Curvature.Blocks(List.<double[][]>of(matrix))
        : new Curvature.Centred(damped, new double[size], 1);
  }

  public Curvature build(Route shape, boolean linearScores) {
    if (!linearScores) {
      return gaussNewton(shape);
    }
    int outputs = sums.totals.length;
    double floor = floor();
    if (sums.pair != null && sums.edges != null) {
      return new GraphCurvature(
          sums.pair, sums.edges, coordinates, 1 / factor, extraDiagonal, centred(floor));
    }
    if (shape == Route.DIAGONAL || shape == Route.LAPLACIAN) {
      return acrossClasses(centred(floor));
    }
    if (request.shared() != null) {
      SketchedMatrix shared = SharedProducts.matrix(request, request.shared(), sums, coordinates);
      return acrossClasses(
          new Correlated(centred(floor), shared, Arrays.copyOf(extraDiagonal, width - 1)));
    }
    if (shape == Route.SPARSE_MATRIX) {
      return sparse(new DrawnRows(sums.sample, coordinates.columns())::among);
    }
    List<double[][]> blocks = Lists.generate(outputs, k -> block(k, floor));
    if (sums.between.length == 0) {
      return acrossClasses(new Curvature.Blocks(blocks));
    }
    double[][] matrix = convert(sums.between, outputs * width, -factor);
    for (int i = 0; i < matrix.length; i++) {
      System.arraycopy(blocks.get(i / width)[i % width], 0, matrix[i], i / width * width, width);
    }
    return new Curvature.Blocks(List.<double[][]>of(matrix));
  }

  private double floor() {
    double typical = Vec.sum(sums.totals) * factor / sums.totals.length;
    return damping * (typical > 1e-100 ? typical : 1);
  }

  private Curvature sparse(SparseCurvature.Source source) {
    double[] squares = sums.secondMoments[0];
    return new SparseCurvature(
        coordinates, source, squares, 1 / factor, extraDiagonal, roughness, centred(floor()));
  }

  /**
   * The model of exact sums and of a problem's quadratic penalty. Undamped, a full matrix may be
   * singular.
   */
  public static Curvature of(Problem problem, Expansion model, boolean damped) {
    Coordinates frame = Expansion.frame(problem);
    return problem.hasRoomForMatrix()
        ? new Curvature.Blocks(
            List.<double[][]>of(full(model, frame, problem.regularizer(), damped)))
        : of(model, frame, problem.regularizer()).sparse(model.curvature()::among);
  }

  private static CurvatureConverter of(
      Expansion model, Coordinates coordinates, Regularizer penalty) {
    Products exact = model.curvature();
    int columns = coordinates.columns();
    CurvatureSums sums = new CurvatureSums(1, columns);
    sums.totals[0] = exact.diagonal()[columns];
    sums.firstMoments[0] = exact.row(columns);
    sums.secondMoments[0] = exact.diagonal();
    CurvatureRequest request = CurvatureRequest.exact(Origin.of(coordinates.centers(), true));
    double[] ridges = Vec.generate(penalty.size(), penalty::ridgeAt);
    return new CurvatureConverter(coordinates, request, sums, model.weight(), ridges)
        .withRoughnessOf(penalty);
  }

  /** The same as a full matrix, from the model's frame. */
  public static double[][] full(
      Expansion model, Coordinates frame, Regularizer penalty, boolean damped) {
    CurvatureConverter converter = of(model, frame, penalty).withDamping(damped ? DAMPING : 0);
    double[][] matrix =
        frame.convertProducts(model.curvature().matrix(), frame.centers(), 1 / model.weight());
    for (int i = 0; i < matrix.length; i++) {
      double firm = Math.abs(matrix[i][i]) * (1 + converter.damping) + converter.floor();
      matrix[i][i] = firm + converter.extraDiagonal[i];
    }
    for (int at = 0; at < matrix.length && converter.roughness != null; at += converter.width) {
      converter.roughness.addOffDiagonal(matrix, at);
    }
    return matrix;
  }

  private Curvature acrossClasses(Curvature byClass) {
    return sums.totals.length == 1
        ? byClass
        : new Curvature.AcrossClasses(byClass, Arrays.copyOf(extraDiagonal, width));
  }

  /** Σ c (x − offset)² in working units, where the offset is from the request's origin. */
  private double squares(int output, int column, double offset) {
    double sum =
        sums.secondMoments[output][column]
            - offset * (2 * sums.firstMoments[output][column] - offset * sums.totals[output]);
    double scaled = Math.max(0, sum) * factor * coordinates.inverseScales()[column];
    return scaled * coordinates.inverseScales()[column];
  }

  private Curvature.Centred centred(double floor) {
    double[] variances = extraDiagonal.clone();
    double[] means = new double[variances.length];
    for (int k = 0; k < sums.totals.length; k++) {
      boolean centres = coordinates.intercept() && sums.totals[k] > 0;
      for (int j = 0; j < width - 1; j++) {
        double mean = centres ? sums.firstMoments[k][j] / sums.totals[k] : offsets[j];
        means[k * width + j] = (mean - offsets[j]) * coordinates.inverseScales()[j];
        variances[k * width + j] += squares(k, j, mean) + floor;
      }
      variances[(k + 1) * width - 1] += sums.totals[k] * factor + floor;
    }
    return new Curvature.Centred(variances, means, sums.totals.length);
  }

  private double[][] block(int output, double floor) {
    double[][] block = convert(sums.blocks[output], width, factor);
    for (int j = 0; j < width; j++) {
      // A sample can still miss a rare column; the exact diagonal shows that.
      double exact = j < width - 1 ? squares(output, j, offsets[j]) : sums.totals[output] * factor;
      double damped = (block[j][j] < exact / 2 ? exact : block[j][j]) * (1 + damping) + floor;
      block[j][j] = damped + extraDiagonal[output * width + j];
    }
    if (roughness != null) {
      roughness.addOffDiagonal(block, 0);
    }
    return block;
  }

  private double[][] convert(double[] packed, int size, double scale) {
    return convert(packed, size, scale, offsets);
  }

  private double[][] convert(double[] packed, int size, double scale, double[] offsets) {
    return coordinates.convertProducts(Gram.unpack(packed, size), offsets, scale);
  }
}

package proxfit.internal.rounds.pass;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.block.SparseGram;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;

/**
 * The curvature of one output from a sample of sparse rows, whose Gram matrix is formed for the
 * columns that a step may move.
 */
public final class SparseCurvature implements Curvature {
  /** 200 MB on the driver. */
  public static final long MOST_ENTRIES = 1 << 24;

  /** Of each diagonal entry: keeps aliased columns solvable, above the rounding of a long sum. */
  private static final double DAMPING = 1e-9;

  /** The sample's own error is far larger than this share of a step's gain. */
  public static final double SOLVED_SHARE = 1e-2;

  /** Tables of categories take a few dozen. */
  public static final int MAX_STEPS = 1000;

  /** Gives the matrix of some increasing columns, each times its scale. */
  interface Source {
    SparseGram among(int[] columns, double[] scales);
  }

  private final Coordinates coordinates;
  private final double totalWeight;
  private final double[] squares;
  private final double[] extraDiagonal;
  private final @Nullable Products roughness;
  private final Curvature.Centred exact;
  private final Source source;
  private int[] formedFor = {};
  private @Nullable SplitMatrix formed;

  /** The exact diagonal shows which columns the sample has missed. */
  SparseCurvature(
      Coordinates coordinates,
      Source source,
      double[] squares,
      double totalWeight,
      double[] extraDiagonal,
      @Nullable Products roughness,
      Curvature.Centred exact) {
    this.roughness = roughness;
    this.coordinates = coordinates;
    this.totalWeight = totalWeight;
    this.extraDiagonal = extraDiagonal;
    this.exact = exact;
    this.squares = squares;
    this.source = source;
  }

  @Override
  public boolean outdatesSecants() {
    return true;
  }

  @Override
  public double[] diagonal() {
    return exact.diagonal();
  }

  @Override
  public double[] solve(double[] vector) {
    return solve(among(Vec.indices(coordinates.columns())), vector);
  }

  /** As accurately as a sampled matrix deserves. */
  public static double[] solve(SplitMatrix matrix, double[] vector) {
    return matrix.solve(Vec.indices(vector.length), vector, SOLVED_SHARE, MAX_STEPS).solution();
  }

  /** The matrix of these increasing columns and then the intercept, in working coordinates. */
  public SplitMatrix among(int[] columns) {
    if (formed == null || !Arrays.equals(columns, formedFor)) {
      formed = null;
      formedFor = columns;
      formed = form(columns);
    }
    return formed;
  }

  private SplitMatrix form(int[] columns) {
    int size = columns.length;
    double root = Math.sqrt(totalWeight);
    double[] scales = Vec.scale(1 / root, Vec.gather(coordinates.inverseScales(), columns));
    SparseGram gram = withRoughness(source.among(columns, scales), columns);
    boolean centres = coordinates.intercept() && gram.weight() > 0;
    double[] diagonal = new double[size + 1];
    for (int c = 0; c < size; c++) {
      double whole = squares[columns[c]] * scales[c] * scales[c];
      double sampled = gram.diagonal()[c];
      double damped = (sampled < whole / 2 ? whole : sampled) * (1 + DAMPING);
      diagonal[c] = damped + DAMPING * exact.variances()[columns[c]] + extraDiagonal[columns[c]];
    }
    int last = coordinates.columns();
    diagonal[size] = centres ? extraDiagonal[last] : exact.variances()[last];
    return centres
        ? gram.withIntercept(
            diagonal,
            root,
            Vec.generate(size, c -> coordinates.centers()[columns[c]] * scales[c] * root))
        : new SplitMatrix(gram.lower(), diagonal);
  }

  private SparseGram withRoughness(SparseGram gram, int[] columns) {
    return roughness == null
        ? gram
        : new SparseGram(
            new Products(gram.lower(), gram.diagonal())
                .plus(1, roughness.picked(columns, Vec.filled(columns.length, 1)))
                .lower(),
            gram.diagonal(),
            gram.sums(),
            gram.weight());
  }
}

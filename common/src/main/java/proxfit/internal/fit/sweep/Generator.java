package proxfit.internal.fit.sweep;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/** Makes a design's true parameters and its rows. */
public final class Generator implements Serializable {
  /** Receives rows, each of which holds only during the call. */
  public interface Sink {
    void accept(RowView features, double label);
  }

  private final SyntheticDesign design;
  private final double[][] truth;

  /**
   * Turns Gaussian rows into ones with orthogonal columns of mean square 1; empty if the design
   * does not.
   */
  private final double[][] whitening;

  /**
   * The function gives the sum of {@link #gram} over all rows, and is called only if the design
   * needs it.
   */
  public Generator(SyntheticDesign design, Function<SyntheticDesign, double[]> wholeGram) {
    this.design = design;
    truth = drawTruth(design, random(design, -1));
    whitening =
        design.name().equals("regression")
            ? whitening(
                Gram.unpack(
                    Vec.scale(1.0 / design.rows(), wholeGram.apply(design)), design.columns()))
            : new double[0][];
  }

  /** For a design that fits in memory. */
  public Generator(SyntheticDesign design) {
    this(design, whole -> gram(whole, 0, whole.rows()));
  }

  private static SplittableRandom random(SyntheticDesign design, long number) {
    return new SplittableRandom(Seeds.mix(Seeds.mix(design.seed(), 2019), number));
  }

  private static double[] gaussians(int count, SplittableRandom random) {
    return Vec.generate(count, j -> random.nextGaussian());
  }

  private static double[] withNorm(double norm, double[] x) {
    return Vec.scale(norm / Math.sqrt(Vec.dot(x, x)), x);
  }

  /** The packed Gram matrix of some rows before they are made orthogonal. */
  public static double[] gram(SyntheticDesign design, long from, long to) {
    Gram gram = new Gram(design.columns());
    for (long i = from; i < to; i++) {
      double[] row = gaussians(design.columns(), random(design, i));
      gram.add(1, new RowView().dense(row, 0, row.length));
    }
    return gram.packed();
  }

  private static double[][] whitening(double[][] moments) {
    return org.apache.commons.math3.linear.MatrixUtils.inverse(
            new org.apache.commons.math3.linear.CholeskyDecomposition(
                    org.apache.commons.math3.linear.MatrixUtils.createRealMatrix(moments))
                .getL())
        .getData();
  }

  private static double[][] drawTruth(SyntheticDesign design, SplittableRandom random) {
    int width = design.width();
    DoubleSupplier large = () -> random.nextDouble(4, 7) * (random.nextBoolean() ? 1 : -1);
    int vectors = design.isMatrix() || design.name().equals("multiclass") ? design.size() : 1;
    int[] support =
        random.ints(0, width).distinct().limit(vectors > 1 ? 0 : design.size()).toArray();
    return Vec.rows(
        vectors,
        k ->
            switch (design.name()) {
              case "sparse-linear", "sparse-logistic" ->
                  Vec.scatter(
                      Vec.generate(support.length, j -> large.getAsDouble()),
                      support,
                      new double[width]);
              case "ball-linear", "ball-logistic" ->
                  withNorm(2, Vec.generate(width, j -> large.getAsDouble()));
              case "simplex" -> {
                double[] shares = Vec.generate(support.length, j -> random.nextExponential());
                yield Vec.scatter(
                    Vec.scale(1 / Vec.sum(shares), shares), support, new double[width]);
              }
              case "poisson" -> withNorm(Math.sqrt(width), gaussians(width, random));
              case "sparse-hinge" -> Vec.generate(width, j -> random.nextBoolean() ? 1 : -1);
              case "unit-phase-retrieval" -> withNorm(1, gaussians(width, random));
              case "blind-deconvolution" -> {
                double[] signal = withNorm(1, gaussians(width / 2, random));
                yield Vec.generate(width, j -> signal[j % signal.length]);
              }
              default -> gaussians(width, random);
            });
  }

  public SyntheticDesign design() {
    return design;
  }

  /** One vector, or one for each class or factor. */
  public double[][] truth() {
    return Vec.copy(truth);
  }

  public void rows(long from, long to, Sink sink) {
    for (long number = from; number < to; number++) {
      SplittableRandom random = random(design, number);
      RowView features = features(number, random);
      sink.accept(features, label(features, random));
    }
  }

  /** All rows, in memory. */
  public List<Block> blocks() {
    List<Block> blocks = new ArrayList<>();
    BlockBuilder builder = new BlockBuilder(design.width(), (int) Math.min(design.rows(), 1 << 16));
    Sink sink =
        (features, label) -> {
          if (builder.isFull()) {
            blocks.add(builder.build());
          }
          builder.add(features, label, 1, 0);
        };
    rows(0, design.rows(), sink);
    blocks.add(builder.build());
    return blocks;
  }

  private RowView features(long number, SplittableRandom random) {
    int columns = design.columns();
    if (design.isMatrix()) {
      // No entry comes twice until all have come.
      long cells = (long) design.rowIds() * columns;
      long cell = Seeds.permute(design.seed(), cells, number % cells);
      int[] ids = new int[] {(int) (cell / columns), design.rowIds() + (int) (cell % columns)};
      return new RowView().sparse(ids, 0, new double[] {1, 1}, 0, 2);
    }
    if (design.name().equals("sparse-hinge")) {
      return sparseSigns(random);
    }
    double[] drawn = gaussians(columns, random);
    double[] row = whitening.length > 0 ? Vec.times(whitening, drawn) : drawn;
    double scale =
        design.name().endsWith("-logistic")
            ? Math.sqrt(0.3)
            : design.name().equals("poisson") ? 1 / Math.sqrt(columns) : 1;
    Arrays.setAll(
        row, j -> row[j] * scale * (1 + (design.condition() - 1) * j / Math.max(1, columns - 1)));
    return new RowView().dense(row, 0, columns);
  }

  /** A row whose true score is zero has no class, so it is drawn again. */
  private RowView sparseSigns(SplittableRandom random) {
    RowView row = new RowView();
    do {
      int[] indices = Vec.indicesWhere(design.columns(), j -> random.nextInt(j + 1) == 0);
      double[] signs = Vec.generate(indices.length, e -> random.nextBoolean() ? 1 : -1);
      row.sparse(indices, 0, signs, 0, indices.length);
    } while (row.dot(truth[0], 0) == 0);
    return row;
  }

  private double label(RowView row, SplittableRandom random) {
    double[] scores = Vec.generate(truth.length, k -> row.dot(truth[k], 0));
    if (design.name().equals("multiclass")) {
      return random.nextDouble() < design.noise()
          ? random.nextInt(scores.length)
          : Vec.largest(scores, 1)[0];
    }
    if (design.hasClasses()) {
      boolean positive =
          design.name().endsWith("-logistic")
              ? random.nextDouble() < 1 / (1 + Math.exp(-scores[0]))
              : scores[0] > 0;
      return positive != random.nextDouble() < design.noise() ? 1 : 0;
    }
    if (design.name().equals("poisson")) {
      return poisson(Math.exp(scores[0]), random);
    }
    boolean squares = design.name().endsWith("phase-retrieval");
    double clean =
        squares
            ? scores[0] * scores[0]
            : design.isMatrix() || design.name().equals("blind-deconvolution")
                ? bilinear(row)
                : scores[0];
    if (random.nextDouble() < design.outliers()) {
      double squaredNorm = Vec.dot(truth[0], truth[0]);
      double gross =
          10
              * random.nextGaussian()
              * (design.isMatrix()
                  ? Math.sqrt(design.size())
                  : squares ? squaredNorm : Math.sqrt(squaredNorm));
      return squares ? Math.abs(gross) : gross;
    }
    return clean + design.noise() * random.nextGaussian();
  }

  private double bilinear(RowView row) {
    int split = design.isMatrix() ? design.rowIds() : design.columns() / 2;
    double sum = 0;
    for (double[] vector : truth) {
      double[] sides = new double[2];
      for (int e = 0; e < row.length(); e++) {
        sides[row.index(e) < split ? 0 : 1] += row.value(e) * vector[row.index(e)];
      }
      sum += sides[0] * sides[1];
    }
    return sum;
  }

  /** Counts arrivals; a mean too large for that is drawn from its normal approximation. */
  public static double poisson(double mean, SplittableRandom random) {
    if (mean > 1e4) {
      return Math.rint(mean + Math.sqrt(mean) * random.nextGaussian());
    }
    int count = 0;
    for (double time = random.nextExponential(); time < mean; time += random.nextExponential()) {
      count++;
    }
    return count;
  }
}

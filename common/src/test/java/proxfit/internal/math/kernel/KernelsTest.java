package proxfit.internal.math.kernel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class KernelsTest {
  private static final Kernels SCALAR = new ScalarKernels();

  @Test
  void theVectorKernelsLoad() {
    assertThat(Kernels.ACTIVE.name()).isEqualTo("vector");
  }

  @Property(seed = "1", tries = 300)
  void vectorAndScalarKernelsAgree(
      @ForAll @IntRange(max = 70) int columns,
      @ForAll @IntRange(max = 11) int rows,
      @ForAll @IntRange(max = 5) int at,
      @ForAll long seed) {
    assertThat(Kernels.ACTIVE.name()).isEqualTo("vector");
    SplittableRandom random = new SplittableRandom(seed);
    double[] a = random.doubles(at + (rows + 1L) * columns, -1, 1).toArray();
    double[] x = random.doubles(at + columns + 2L * rows, -1, 1).toArray();
    double[] center = random.doubles(columns).toArray();
    float[][] four = new float[4][at + columns + rows];
    for (float[] own : four) {
      IntStream.range(0, own.length).forEach(i -> own[i] = random.nextFloat());
    }
    float[] floats = four[0];
    List<Function<Kernels, double[]>> operations =
        List.of(
            kernels ->
                new double[] {
                  kernels.dot(a, at, x, at, columns), kernels.squaredDistance(a, at, center, center)
                },
            kernels -> changed(x, y -> kernels.axpy(0.3, a, at, y, at, columns)),
            kernels -> new double[] {kernels.dot(floats, at, x, rows, columns)},
            kernels -> changed(x, y -> kernels.axpy(0.3, floats, at, y, rows, columns)),
            kernels -> changed(new double[5], y -> kernels.addFourDots(four, at, x, columns, y, 1)),
            kernels -> changed(x, y -> kernels.widen(floats, at, y, rows, columns)),
            kernels -> changed(x, y -> kernels.addSquares(a, at, 0.3, 2, y, columns)),
            kernels ->
                changed(
                    new double[1],
                    y ->
                        kernels.addColumnMoments(a, at, 0.3, center, columns, y, new double[1], 0)),
            kernels ->
                changed(
                    new double[1],
                    y ->
                        kernels.addColumnMoments(a, at, 0.3, center, columns, new double[1], y, 0)),
            kernels -> {
              CompensatedSum sum = new CompensatedSum();
              double[] range = {1, -1};
              kernels.summarise(a, at, columns, sum, range);
              return new double[] {sum.value(), range[0], range[1]};
            },
            kernels -> changed(x, y -> kernels.multiply(a, at, rows, columns, x, at, y, at, 2)),
            kernels -> changed(x, y -> kernels.addRows(a, at, rows, columns, x, at, 2, y, at)),
            kernels ->
                changed(x, first -> kernels.addMoments(0.7, a, at, center, first, x.clone())),
            kernels ->
                changed(x, second -> kernels.addMoments(0.7, a, at, center, x.clone(), second)));
    double[] withZeros = Vec.generate(a.length, i -> i % 3 == 0 ? -0.0 : a[i]);
    assertThat(Kernels.ACTIVE.hash(withZeros, at, columns))
        .isEqualTo(SCALAR.hash(withZeros, at, columns));
    for (Function<Kernels, double[]> operation : operations) {
      assertThat(operation.apply(Kernels.ACTIVE))
          .containsExactly(operation.apply(SCALAR), within(1e-12));
    }
  }

  @Property(seed = "7", tries = 60)
  void bothKernelsMultiplyMatricesOfAnyShape(
      @ForAll @IntRange(min = 1, max = 12) int rows,
      @ForAll @IntRange(max = 300) int terms,
      @ForAll @IntRange(min = 1, max = 70) int columns,
      @ForAll boolean transposed) {
    SplittableRandom random = new SplittableRandom(terms);
    double[] left = random.doubles(3 + (long) rows * terms, -1, 1).toArray();
    Kernels.Strided factor =
        new Kernels.Strided(left, 3, transposed ? 1 : terms, transposed ? rows : 1);
    Padded right = Padded.zero(terms, columns);
    Arrays.setAll(right.values(), i -> random.nextGaussian());
    for (Kernels kernels : List.of(Kernels.ACTIVE, SCALAR)) {
      Padded out = Padded.zero(rows + 1, columns);
      Arrays.fill(out.values(), 1);
      kernels.addProduct(factor, right, terms, out, rows);
      for (int at = 0; at < (rows + 1) * columns; at++) {
        int i = at / columns;
        int j = at % columns;
        double sum =
            Vec.sum(
                i < rows ? terms : 0,
                t ->
                    left[3 + (transposed ? t * rows + i : i * terms + t)]
                        * right.values()[t * right.stride() + j]);
        assertThat(out.values()[i * out.stride() + j]).isCloseTo(1 + sum, within(1e-12));
      }
    }
  }

  @Property(seed = "8", tries = 60)
  void bothKernelsGatherAndScatterASparseRow(@ForAll @IntRange(min = 1, max = 60) int width) {
    double[] matrix = new SplittableRandom(width).doubles(5L * width).toArray();
    Kernels.Sparse row =
        new Kernels.Sparse(new int[] {9, 1, 4}, 1, new double[] {7, 7, 2, -3}, 2, 2);
    for (Kernels kernels : List.of(Kernels.ACTIVE, SCALAR)) {
      assertThat(
              changed(Vec.filled(width + 2, 8), out -> kernels.gather(row, matrix, width, out, 1)))
          .containsExactly(
              Vec.generate(
                  width + 2,
                  k ->
                      k == 0 || k > width
                          ? 8
                          : 2 * matrix[width + k - 1] - 3 * matrix[4 * width + k - 1]),
              within(1e-14));
      double[] scales = Vec.generate(width + 1, k -> k);
      double[] entries = {0, 2, 0, 0, -3};
      assertThat(changed(matrix, out -> kernels.scatter(row, scales, 1, width, out)))
          .containsExactly(
              Vec.generate(5 * width, i -> matrix[i] + entries[i / width] * (1 + i % width)),
              within(1e-13));
    }
  }

  private static double[] changed(double[] original, Consumer<double[]> change) {
    double[] copy = original.clone();
    change.accept(copy);
    return copy;
  }

  @Property(seed = "2", tries = 30)
  void bothGramKernelsGiveTheSumsOfProducts(
      @ForAll @IntRange(min = 1, max = 3) int panels,
      @ForAll @IntRange(max = 9) int rows,
      @ForAll long seed) {
    int width = panels * Kernels.GRAM_PANEL;
    double[] a = new SplittableRandom(seed).doubles(9L * width, -1, 1).toArray();
    for (Kernels kernels : List.of(Kernels.ACTIVE, SCALAR)) {
      double[] out = Vec.filled(width * width, 1);
      int used = width - Math.floorMod(seed, Kernels.GRAM_PANEL);
      kernels.gram(a, rows, 9, width, used, out);
      for (int j = 0; j < used; j++) {
        for (int k = 0; k <= j; k++) {
          double expected = 1;
          for (int i = 0; i < rows; i++) {
            expected += a[Kernels.panelIndex(i, j, 9)] * a[Kernels.panelIndex(i, k, 9)];
          }
          assertThat(out[Kernels.panelIndex(j, k, width)]).isCloseTo(expected, within(1e-12));
        }
      }
    }
  }

  @Property(seed = "3", tries = 50)
  void choleskySolvesAfterARowIsRemoved(
      @ForAll @IntRange(min = 2, max = 20) int size, @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[][] rows =
        Stream.generate(() -> random.doubles(3L * size, -1, 1).toArray())
            .limit(size)
            .toArray(double[][]::new);
    double[][] matrix =
        Arrays.stream(rows).map(row -> Vec.times(rows, row)).toArray(double[][]::new);
    int removed = random.nextInt(size);
    Cholesky factor = new Cholesky(matrix);
    factor.remove(removed);
    double[] truth = random.doubles(size - 1L).toArray();
    assertThat(
            factor.solve(
                Vec.times(Vec.gather(matrix, Vec.indicesWhere(size, i -> i != removed)), truth)))
        .containsExactly(truth, within(1e-10));
  }

  @Property(seed = "4", tries = 50)
  void aPermutationHitsEveryIndexOnce(
      @ForAll @IntRange(min = 1, max = 3000) int size, @ForAll long seed) {
    assertThat(LongStream.range(0, size).map(i -> Seeds.permute(seed, size, i)).sorted().toArray())
        .isEqualTo(LongStream.range(0, size).toArray());
  }

  @Test
  void aBracketClosesOnARootAndOnAJump() {
    assertThat(Bracket.search(x -> Math.exp(x) - 1e9, 0, 1).orElseThrow().above())
        .isCloseTo(Math.log(1e9), within(1e-13));
    Bracket jump = Bracket.narrow(x -> x < 0.3 ? -1 : 1e9, 0, 1);
    assertThat(jump.below()).isLessThan(0.3).isCloseTo(jump.above(), within(1e-15));
    assertThat(Bracket.search(x -> -1, 0, 1)).isEmpty();
  }

  @Test
  void theVectorFunctionsAreWithinTwoUlps() {
    SplittableRandom random = new SplittableRandom(5);
    double[] special = {0, 1e-300, 709.7, 710, -745, -1e9, Double.POSITIVE_INFINITY, Double.NaN};
    double[] x =
        Vec.generate(
            10_003,
            i -> i < special.length ? special[i] : random.nextDouble(-1, 1) * Math.pow(3, i % 7));
    double[] tails =
        Vec.generate(x.length, i -> i < 2 ? i : Math.pow(random.nextDouble(), 1 + i % 40));
    double[] exponentials = changed(x, y -> Kernels.ACTIVE.exp(y, y.length));
    double[] logs = changed(tails, y -> Kernels.ACTIVE.log1p(y, y.length));
    for (int i = 0; i < x.length; i++) {
      assertThat(Double.doubleToLongBits(exponentials[i]))
          .isCloseTo(Double.doubleToLongBits(StrictMath.exp(x[i])), within(2L));
      assertThat(Double.doubleToLongBits(logs[i]))
          .isCloseTo(Double.doubleToLongBits(StrictMath.log1p(tails[i])), within(2L));
    }
  }

  @Property(seed = "6", tries = 40)
  void sparseSolversAgreeWithTheDenseMatrix(
      @ForAll @IntRange(min = 2, max = 120) int size, @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[][] dense = new double[size][size];
    SplitMatrix.Lower lower =
        new SplitMatrix.Lower(new int[size + 1], new int[size * size], new double[size * size]);
    for (int j = 0, at = 0; j < size; lower.starts()[++j] = at) {
      for (int k : Vec.indicesWhere(j, earlier -> random.nextInt(size) < 4)) {
        dense[j][k] = random.nextDouble(-1, 1);
        dense[k][j] = dense[j][k];
        lower.columns()[at] = k;
        lower.values()[at++] = dense[j][k];
      }
    }
    double[] diagonal = Vec.generate(size, j -> 0.1 + Arrays.stream(dense[j]).map(Math::abs).sum());
    IntStream.range(0, size).forEach(j -> dense[j][j] = diagonal[j]);
    double[] truth = random.doubles(size).toArray();
    double[] term = random.doubles(size).toArray();
    double[] image = Vec.times(dense, truth);
    assertThat(
            new SparseCholesky(Elimination.of(lower, 1e9).orElseThrow(), lower, diagonal)
                .solve(image))
        .containsExactly(truth, within(1e-10));
    SplitMatrix split = new SplitMatrix(lower, diagonal).plus(2, term);
    Vec.axpy(2 * Vec.dot(term, truth), term, image);
    assertThat(split.times(truth)).containsExactly(image, within(1e-10));
    assertThat(split.solve(IntStream.range(0, size).toArray(), image, 1e-20, 500).solution())
        .containsExactly(truth, within(1e-7));
  }
}
